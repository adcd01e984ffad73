"""Stock and shortage from the whole distribution of demand.

From an inventory position y just after a review, the units that go short before the next review
can help are n(y) over the lead time and the review interval, less n(y) over the lead time alone,
where n is the expected shortage. This counts the undershoot, and counts no shortage twice. The
rules differ only in where they leave y.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecasting.distributions import (
    EDGES,
    WEIGHTS,
    DemandDistribution,
    DemandOver,
    Flags,
    Floats,
    Tabulated,
    in_row_chunks,
    slice_means,
)
from policies.covers.cover import Cover
from policies.covers.positions import Positions
from policies.lead_time import LeadTime

# Coarser slices, so that every pair of an undershoot and a lead-time demand can be added up.
_UNDERSHOOT_EDGES = np.array(
    [0, 0.2, 0.4, 0.55, 0.68, 0.77, 0.83, 0.87, 0.9, 0.925, 0.95, 0.97, 0.985, 0.996, 1]
)
_DEMAND_EDGES = np.array(
    [
        *(0, 0.1, 0.25, 0.4, 0.52, 0.62, 0.7, 0.76, 0.81, 0.85, 0.88, 0.905, 0.925, 0.942, 0.956),
        *(0.968, 0.978, 0.986, 0.992, 0.996, 0.999, 1),
    ]
)
_PAIR_WEIGHTS = np.kron(np.diff(_UNDERSHOOT_EDGES), np.diff(_DEMAND_EDGES))
_CROSSINGS = np.array([1, 3, 5]) / 6


@dataclass(frozen=True, eq=False)
class Interval:
    """Demand over the lead time, and over that and the time to the next review."""

    demand_over: DemandOver
    lead_time: LeadTime
    review: Floats

    @cached_property
    def over_lead_time(self) -> Tabulated:
        return self.lead_time.demand(self.demand_over)

    @cached_property
    def over_next_review(self) -> Tabulated:
        return self.lead_time.demand(self.demand_over, self.review)

    @cached_property
    def over_half_the_review(self) -> Tabulated:
        return self.lead_time.demand(self.demand_over, self.review / 2)

    @cached_property
    def chance_of_a_line(self) -> Floats:
        """Of any demand in a period, or in a review interval if that is shorter."""
        return 1 - self.demand_over(np.minimum(self.review, 1)).tabulated().cdf(0)

    @cached_property
    def between_reviews(self) -> Tabulated:
        return self.demand_over(self.review).tabulated()


@dataclass(frozen=True, eq=False)
class DistributionCover(Cover):
    """A rule that leaves the position at `positions`."""

    interval: Interval
    positions: Positions

    def fill_rate(self, levels: Floats) -> Floats:
        return self._filled(*(self.positions.tail(total, levels)[1] for total in self._totals))

    def mean_stock(self, levels: Floats) -> Floats:
        return self.figures(levels)[1]

    def figures(self, levels: Floats) -> tuple[Floats, Floats, Floats]:
        """A period's line goes short if there is one and the period closes with backorders. With p
        the chance of a line and B the chance of backorders, that is B at its close less (1 - p)B
        at its opening.
        """
        interval = self.interval
        position = levels + self.positions.mean(self.demand.whole)[:, None]
        periods = np.maximum(interval.review, 1)[:, None]

        def after(total: Tabulated) -> tuple[Floats, Floats, Floats]:
            owing, short = self.positions.tail(total, levels)
            return short, owing, np.maximum(position - total.mean[:, None] + short, 0)

        (short_first, owing_first, first), (short_last, owing_last, last) = map(after, self._totals)
        stock, opening, rise = last, owing_first, (owing_last - owing_first) / periods
        if (periods > 1).any():
            _, owing_middle, middle = after(interval.over_half_the_review)
            mean = np.maximum(_mean_at_the_closes(first, middle, last, periods), 0)
            closing = _mean_at_the_closes(owing_first, owing_middle, owing_last, periods)
            stock, opening = np.where(periods == 1, (stock, opening), (mean, closing - rise))
        chance = interval.chance_of_a_line[:, None]
        new_backorders = np.divide(rise, chance, out=np.zeros_like(rise), where=chance > 1e-12)
        lines = np.clip(1 - opening - new_backorders, 0, 1)
        return self._filled(short_first, short_last), stock, lines

    def orders_per_period(self) -> Floats:
        return self.positions.order_chance / self.interval.review

    @property
    def _totals(self) -> tuple[Tabulated, Tabulated]:
        return self.interval.over_lead_time, self.interval.over_next_review

    def _filled(self, short_early: Floats, short_late: Floats) -> Floats:
        early, late = self._totals
        short, asked = short_late - short_early, (late.mean - early.mean)[:, None]
        share_short = np.divide(short, asked, out=np.zeros_like(short), where=asked > 1e-12)
        return np.clip(1 - share_short, 0, 1)

    def _ample_level(self) -> Floats:
        return np.ceil(self.interval.over_next_review.values[:, -1])

    def _ladder_demand(self) -> DemandDistribution:
        return self.interval.over_next_review


class OrderUpToCover(DistributionCover):
    """(R,T): the level R covers the lead time and the review period."""

    @property
    def demand(self) -> Tabulated:  # type: ignore[override]
        return self.interval.over_next_review

    def cycle_service(self, levels: Floats) -> Floats:
        return self.demand.cdf(levels)

    def level_for_cycle_service(self, target: Floats) -> Floats:
        return self.demand.quantile(target)


class ReorderPointCover(DistributionCover):
    """(Q,r): the level r covers the lead time, and the undershoot of r before ordering."""

    @property
    def demand(self) -> Tabulated:  # type: ignore[override]
        return self.interval.over_lead_time

    def cycle_service(self, levels: Floats) -> Floats:
        return self._with_undershoot.cdf(levels)

    def level_for_cycle_service(self, target: Floats) -> Floats:
        return self._with_undershoot.quantile(target)

    @cached_property
    def _with_undershoot(self) -> Tabulated:
        values = in_row_chunks(_plus_undershoot, self.demand.values, self._undershoot())
        return Tabulated(values, self.demand.whole)

    def _undershoot(self) -> Floats:
        """How far under the reorder point the position is when an order is placed."""
        demand = self.interval.between_reviews
        return in_row_chunks(_undershoot_of_lots, demand.values, self.positions.span, demand.whole)


class MinMaxCover(ReorderPointCover):
    """(s,S): the level is s."""

    def _undershoot(self) -> Floats:
        demand, positions = self.interval.between_reviews, self.positions
        arrays = (demand.values, positions.offsets, positions.weights, demand.whole)
        return in_row_chunks(_undershoot_from_points, *arrays)


def _mean_at_the_closes(first: Floats, middle: Floats, last: Floats, periods: Floats) -> Floats:
    """The mean, over the close of each period, of the parabola through a figure's values at the
    start, the middle and the end of a review interval.
    """
    lean, sag = (periods + 1) / (2 * periods), 2 * (1 - periods**-2) / 3
    return first + lean * (last - first) + sag * (middle - (first + last) / 2)


def _plus_undershoot(demand: Floats, undershoot: Floats) -> Floats:
    sums = undershoot[:, :, None] + slice_means(demand, WEIGHTS, _DEMAND_EDGES)[:, None, :]
    return slice_means(sums.reshape(len(demand), -1), _PAIR_WEIGHTS, EDGES)


def _undershoot_of_lots(period_demand: Floats, lot_size: Floats, whole: Flags) -> Floats:
    """A period's demand d crosses the point with a chance in proportion to min(d, Q), from a
    position spread evenly over that distance above it.
    """
    reach = np.minimum(period_demand, lot_size[:, None])
    unit = whole[:, None, None]
    # In whole units the position is 1 or more above the point, never a fraction.
    above = unit + _CROSSINGS * np.maximum(reach[:, :, None] - unit, 0)
    points = np.maximum(period_demand[:, :, None] - above, 0).reshape(len(whole), -1)
    weights = np.repeat(WEIGHTS * reach + 1e-300, len(_CROSSINGS), axis=1)
    return slice_means(points, weights, _UNDERSHOOT_EDGES)


def _undershoot_from_points(
    period_demand: Floats, offsets: Floats, weights: Floats, whole: Flags
) -> Floats:
    beyond = period_demand[:, None, :] - offsets[:, :, None]
    crosses = np.where(whole[:, None, None], np.clip(beyond + 1, 0, 1), beyond >= 0)
    chances = (weights[:, :, None] * WEIGHTS * crosses).reshape(len(whole), -1) + 1e-300
    return slice_means(np.maximum(beyond, 0).reshape(chances.shape), chances, _UNDERSHOOT_EDGES)
