"""Keep what the previous plan chose until a change is worth it.

Stock follows a level up at once and down only as fast as demand, so a level that follows every
wobble of the forecast holds more stock than it promises. Costs are flat around their least, which
leaves room to stand still.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import ratio
from forecasting.distributions import Flags, Floats
from policies.covers import Cover

# A kept level may miss its target, but the odds of a shortage change by this factor at most.
_ODDS_ALLOWED = 2.0
# An item whose stock lasts this long gets half the tolerance, and the fastest get this share of it.
_HALF_TOLERANCE_YEARS, _LEAST_SHARE = 0.5, 0.05


@dataclass(frozen=True, eq=False)
class Previous:
    """What the previous plan chose for each item; NaN, or no rule, where there is nothing to keep.

    Attributes:
        level: The level of its own rule.
        lot_size: The Q of (Q,r), or S - s under a min-max rule.
        tolerance: How much dearer than the best a choice may be and still be kept, as a share.
    """

    rule: NDArray[np.str_]
    level: Floats
    lot_size: Floats
    review_periods: Floats
    tolerance: float

    @classmethod
    def none(cls, n_items: int, tolerance: float = 0.0) -> Self:
        unknown = np.full(n_items, np.nan)
        return cls(np.full(n_items, ""), unknown, unknown, unknown, tolerance)


def tolerance_by_turnover(tolerance: float, stock: Floats, yearly_demand: Floats) -> Floats:
    """The slower an item's stock turns, the longer a needless rise stays on the shelf. An item
    that uses up its stock in weeks can follow its forecast closely.
    """
    share = ratio(stock, stock + _HALF_TOLERANCE_YEARS * yearly_demand, 1)
    return tolerance * np.maximum(share, _LEAST_SHARE)


def near_economic(previous: Floats, economic: Floats, tolerance: float) -> Flags:
    """A lot or a period of a times the economic one costs (a + 1/a)/2 of the least. It gets
    half the tolerance, since its cost is paid in every cycle.
    """
    a = ratio(previous, economic, np.nan)
    return (a + ratio(1, a, np.nan)) / 2 <= 1 + tolerance / 2


def lowering_can_wait(cover: Cover, level: Floats, best: Floats, yearly_demand: Floats) -> Flags:
    """Whether a level that orders nothing today may stay above the best until it would.

    A lower level would free none of a slow item's stock. Its forecast sinks with each silent
    period and recovers with the next sale, which is the only time that the level acts. Past three
    times the best it is lowered all the same, so that the excess shows.
    """
    slow = level - cover.demand.mean > _HALF_TOLERANCE_YEARS * yearly_demand
    return slow & (level > best) & (level <= 3 * best + cover.demand.whole)


def near_target(cover: Cover, level: Floats, target: Floats, by_fill_rate: Flags) -> Flags:
    """Whether a level would be right for a target of half to twice the odds of a shortage."""
    levels = np.column_stack([level, level - cover.demand.whole])
    service = np.where(
        by_fill_rate[:, None],
        cover.fill_rate(np.maximum(levels, 0)) if by_fill_rate.any() else 0,
        0 if by_fill_rate.all() else cover.cycle_service(np.maximum(levels, 0)),
    )
    odds = ratio(1 - service, service, np.inf) / ((1 - target) / target)[:, None]
    return (odds[:, 0] <= _ODDS_ALLOWED) & ((odds[:, 1] >= 1 / _ODDS_ALLOWED) | (level <= 0))


def near_cheapest(
    cover: Cover,
    level: Floats,
    best: Floats,
    shortage_weight: Floats,
    tolerance: float,
    yearly_demand: Floats,
) -> Flags:
    """Whether stock + weight * (1 - fill rate) at `level` is within the tolerance of its least.

    Where the weight is NaN it is that which the target implies: the one at which `best` is best.
    """
    step = np.maximum(cover.demand.whole, cover.demand.std / 10)
    levels = np.column_stack([level, best, np.maximum(best - step, 0), best + step])
    fill_rate, stock = cover.outcome(levels)
    implied = ratio(stock[:, 3] - stock[:, 2], fill_rate[:, 3] - fill_rate[:, 2])
    weight = np.where(np.isnan(shortage_weight), implied, shortage_weight)
    cost = stock[:, :2] + weight[:, None] * (1 - fill_rate[:, :2])
    return (
        cost[:, 0]
        <= (1 + tolerance_by_turnover(tolerance, stock[:, 1], yearly_demand)) * cost[:, 1]
    )
