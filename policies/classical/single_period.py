"""The stock with which to start a period: the newsvendor and the two calendar models.

`demand` is one period's: from `discrete_demand`, from `normal_demand`, or a forecast.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import DemandDistribution, Floats, Normal
from policies.classical.checks import non_negative, positive, require
from policies.classical.discrete import Discrete

_TOLERANCE = 1e-9


class PeriodStock(NamedTuple):
    """The best opening stock in units, its chance of no shortage, and its mean cost a period."""

    level: Floats
    cycle_service: Floats
    cost: Floats


def normal_demand(*, mean: ArrayLike, std: ArrayLike) -> Normal:
    """Normal demand, in units that can be split.

    >>> normal_demand(mean=100, std=10).quantile(0.95).round(2)
    array([116.45])
    """
    figures = np.atleast_1d(non_negative("mean", mean), non_negative("std", std))
    mean, std = np.broadcast_arrays(*figures)
    return Normal(mean, std, whole=np.zeros(len(mean), dtype=bool))


def newsvendor(
    *, demand: DemandDistribution, underage_cost: ArrayLike, overage_cost: ArrayLike
) -> PeriodStock:
    """Stock that is worthless after the period: the least S with F(S) >= under/(under + over).

    `underage_cost` is money a unit short, and `overage_cost` money a unit left over.

    >>> newsvendor(demand=normal_demand(mean=100, std=10), underage_cost=19, overage_cost=1).level
    array([116.44853627])
    """
    under, over = (
        non_negative("underage_cost", underage_cost),
        positive("overage_cost", overage_cost),
    )
    return _critical_stock(demand, under, over)


def calendar_stock(
    *, demand: DemandDistribution, holding_cost: ArrayLike, shortage_cost: ArrayLike
) -> PeriodStock:
    """Stock that is carried over and topped up each period: P(X > S) = h/(p + h/2).

    Holding is charged on the mean of the opening and the closing stock. With p at h/2 or less, no
    stock pays for itself and the level is 0.

    Args:
        demand: X, one period's demand.
        holding_cost: h, money a unit a period.
        shortage_cost: p, money a unit short.

    >>> demand = normal_demand(mean=100, std=10)
    >>> calendar_stock(demand=demand, holding_cost=2, shortage_cost=39).cycle_service.round(3)
    array([0.95])
    """
    holding = positive("holding_cost", holding_cost)
    # A unit that is sold is held half the period; a unit short saves that.
    under = non_negative("shortage_cost", shortage_cost) - holding / 2
    best = _critical_stock(demand, under, holding)
    return best._replace(cost=best.cost + holding * demand.mean / 2)


def timed_calendar_stock(
    *, demand: Discrete, holding_cost: ArrayLike, backorder_cost: ArrayLike
) -> PeriodStock:
    """Stock topped up each period, with costs by the time that units are held and are short.

    The least S with F(S) + (S + 1/2) * sum(P(d)/d for d > S) >= p/(p + h). Demand arrives evenly
    through the period, so a demand d above S empties the shelf after S/d of it.

    Args:
        demand: One period's demand, in whole units.
        holding_cost: h, money a unit a period.
        backorder_cost: p, money a unit for each period that it waits.

    >>> from policies.classical import discrete_demand
    >>> demand = discrete_demand(values=range(6), chances=[0.1, 0.2, 0.2, 0.3, 0.1, 0.1])
    >>> best = timed_calendar_stock(demand=demand, holding_cost=1, backorder_cost=20)
    >>> print(best.level, best.cost.round(2))
    [3.] [2.9]
    """
    require(demand.whole, "demand must be in whole units when shortages are charged by time")
    holding = positive("holding_cost", holding_cost)
    waiting = non_negative("backorder_cost", backorder_cost)
    enough = waiting / (waiting + holding) - _TOLERANCE
    values, divisor = demand.values, np.maximum(demand.values, 1)
    low, high = np.zeros(len(demand)), values[:, -1]
    for _ in range(int(high.max()).bit_length()):
        middle = (low + high) // 2
        next_unit_held = np.where(values > middle[:, None], (middle[:, None] + 0.5) / divisor, 1)
        reached = np.vecdot(next_unit_held, demand.chances) >= enough
        low, high = np.where(reached, low, middle + 1), np.where(reached, middle, high)
    short = np.vecdot(np.maximum(values - high[:, None], 0) ** 2 / (2 * divisor), demand.chances)
    held = high - demand.mean / 2 + short
    return PeriodStock(high, demand.cdf(high), holding * held + waiting * short)


def _critical_stock(demand: DemandDistribution, under: Floats, over: Floats) -> PeriodStock:
    worthwhile = np.maximum(under, 0)
    critical = np.clip(worthwhile / (worthwhile + over), np.finfo(float).tiny, np.nextafter(1, 0))
    level = np.where(under > 0, demand.quantile(critical), 0.0)
    short = demand.expected_shortage(level)
    left_over = level - demand.mean + short
    return PeriodStock(level, demand.cdf(level), over * left_over + under * short)
