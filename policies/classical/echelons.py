"""Stores in series, and a depot with its bases."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, gammaln, ndtr, pdtrc, xlogy

from forecasting.distributions import Floats
from policies.classical.checks import finite, non_negative, positive, require

_STEPS_A_DEVIATION = 200
_DEVIATIONS = 9
_MOST_STEPS = 400_000
_MOST_UNITS = 2000


class SerialLevels(NamedTuple):
    """One value a stage, from the one that faces the customer upwards.

    Attributes:
        echelon_level: The base stock of the stage and of all below it, with what is in transit.
        local_level: The base stock of the stage alone that does the same.
        cost: Holding and shortage, in money a year.
    """

    echelon_level: Floats
    local_level: Floats
    cost: float


class SparesAllocation(NamedTuple):
    """One value or row for each number of spares, from none up to all.

    Attributes:
        depot_stock: With `base_stock`, where they are best kept.
        backorders: The expected units owed at the bases together.
    """

    depot_stock: NDArray[np.intp]
    base_stock: NDArray[np.intp]
    backorders: Floats


def clark_scarf(
    *,
    demand: float,
    holding_cost: ArrayLike,
    lead_time: ArrayLike,
    backorder_cost: float,
    demand_std: float | None = None,
) -> SerialLevels:
    """The base stocks of least cost for stores in series (Clark and Scarf, 1960).

    By the recursion of Chen and Zheng (1994): from G(x) = (p + sum(h)) max(-x, 0), each stage has
    C(y) = E[h(y - D) + G(y - D)] over its lead time's demand D. Its level S minimises C, and the
    next stage has G(x) = C(min(x, S)). Demand waits, and stock in transit is charged.

    Args:
        demand: Units a year, at stage 1.
        holding_cost: h, each stage's echelon cost: what a unit costs a year beyond the next stage.
        lead_time: The years that each stage's level must cover, with any review period.
        backorder_cost: p, money a unit owed a year.
        demand_std: That of a year's demand, which is then normal. Without it, demand is Poisson.

    >>> best = clark_scarf(demand=16, holding_cost=0.25, lead_time=[0.25] * 4, backorder_cost=9)
    >>> print(best.echelon_level, round(best.cost, 3))
    [ 8. 13. 18. 22.] 12.688
    """
    rate, penalty = float(positive("demand", demand)), positive("backorder_cost", backorder_cost)
    holding, years = _one_each(
        holding_cost=positive("holding_cost", holding_cost),
        lead_time=non_negative("lead_time", lead_time),
    )
    std = np.sqrt(rate) if demand_std is None else float(positive("demand_std", demand_std))
    spread, step = std * np.sqrt(years.sum()), 1.0
    if demand_std is not None:
        step = max(spread, std * 1e-6) / _STEPS_A_DEVIATION
    reach = np.ceil(_DEVIATIONS * (std * np.sqrt(years) / step + 1))
    require(reach.sum() <= _MOST_STEPS, "that demand is too large to count: give demand_std")
    # Stock is counted from the mean demand so far, so that the grid spans only the deviations.
    places = np.arange(-2 * reach.sum(), 2 * reach.sum() + 1) * step
    cost, origin, levels = (penalty + holding.sum()) * np.maximum(-places, 0), 0.0, []
    for h, time, most in zip(holding, years, reach, strict=True):
        middle = rate * time if demand_std is not None else np.floor(rate * time)
        chances = _chances(
            middle + np.arange(-most, most + 1) * step, rate * time, demand_std, time
        )
        cost = _expected(cost + h * (origin + places), chances)
        origin, best = origin + middle, int(np.argmax(np.diff(cost) > -1e-9 * h * step))
        cost[best:] = cost[best]
        levels.append(origin + places[best])
    usable = np.minimum.accumulate(levels[::-1])[::-1]
    return SerialLevels(np.array(levels), np.diff(usable, prepend=0), float(cost[-1]))


def metric(
    *,
    demand: ArrayLike,
    transit_time: ArrayLike,
    depot_time: float,
    units: int,
    base_repair_share: ArrayLike = 0,
    base_repair_time: ArrayLike = 0,
    method: Literal["metric", "vari-metric"] = "vari-metric",
) -> SparesAllocation:
    """Where to keep the spares of one repairable part, replaced one for one under Poisson demand.

    A base's pipeline is its own repairs, what is in transit, and its share f of the depot's
    backorders B. METRIC (Sherbrooke, 1968) takes it as Poisson. VARI-METRIC (Graves, 1985;
    Sherbrooke, 1986) takes it as negative binomial, with f^2 (Var B - E B) more variance. Every
    depot stock is tried, and the other spares go one by one to the base that gains most.

    Args:
        demand: Each base's failures a year.
        transit_time: The years from the depot to each base, when the depot has stock.
        depot_time: The years that the depot's own repair or resupply takes.
        units: The most spares to place.
        base_repair_share: The share of its failures that each base repairs itself.
        base_repair_time: The years that such a repair takes.

    >>> best = metric(demand=[23.2] * 5, transit_time=0.01, depot_time=0.02531, units=3,
    ...               base_repair_share=0.2, base_repair_time=0.01)
    >>> print(best.depot_stock, best.backorders.round(4))
    [0 1 2 3] [3.5088 2.6043 1.924  1.5072]
    """
    rate, transit, share, repair = _one_each(
        demand=non_negative("demand", demand),
        transit_time=non_negative("transit_time", transit_time),
        base_repair_share=non_negative("base_repair_share", base_repair_share),
        base_repair_time=non_negative("base_repair_time", base_repair_time),
    )
    require(share <= 1, "base_repair_share must be from 0 to 1: write 20% as 0.2")
    require(method in ("metric", "vari-metric"), "method must be metric or vari-metric")
    count = float(finite("units", units))
    require(count in range(_MOST_UNITS + 1), f"units must be a whole number up to {_MOST_UNITS}")
    passed, stocks = rate * (1 - share), np.arange(int(count) + 1)
    at_depot = passed.sum() * float(non_negative("depot_time", depot_time))
    fraction = passed / max(passed.sum(), 1e-300)
    backorders = np.full(len(stocks), np.inf)
    depot, bases = np.zeros_like(stocks), np.zeros((len(stocks), len(rate)), dtype=np.intp)
    owed, squares = at_depot, at_depot + at_depot**2
    for stock in stocks:
        mean = rate * share * repair + passed * transit + fraction * owed
        excess = fraction**2 * max(squares - owed**2 - owed, 0) * (method == "vari-metric")
        held, gains = _marginal_analysis(mean, excess, int(count - stock))
        total = np.maximum(mean.sum() - gains, 0)
        better = stock + np.flatnonzero(total < backorders[stock:] * (1 - 1e-12))
        depot[better], backorders[better] = stock, total[better - stock]
        bases[better] = held[better - stock]
        short = pdtrc(stock, at_depot)
        owed, squares = max(owed - short, 0), max(squares - 2 * owed + short, 0)
    return SparesAllocation(depot, bases, backorders)


def _marginal_analysis(mean: Floats, excess: Floats, units: int) -> tuple[NDArray[np.intp], Floats]:
    """For 0 to `units` spares: each base's stock, and the backorders that they prevent.

    A base's next spare prevents P(pipeline > stock). `excess` is the variance beyond the mean.
    """
    stock, wide = np.arange(units), excess > 1e-9 * mean
    gains = pdtrc(stock, mean[:, None])
    size, failure = mean[wide] ** 2 / excess[wide], excess[wide] / (mean + excess)[wide]
    gains[wide] = betainc(stock + 1, size[:, None], failure[:, None])
    best = np.argsort(-gains.ravel(), kind="stable")[:units]
    held = np.zeros((units + 1, len(mean)), dtype=np.intp)
    held[stock + 1, best // max(units, 1)] = 1
    return held.cumsum(axis=0), np.r_[0, gains.ravel()[best].cumsum()]


def _chances(values: Floats, mean: float, yearly_std: float | None, years: float) -> Floats:
    """Of a lead time's demand, on an even grid."""
    if yearly_std is None:
        counts = np.maximum(values, 0)
        return np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1)) * (values >= 0)
    edges = (values[1:] + values[:-1]) / 2 - mean
    return np.diff(ndtr(edges / max(yearly_std * np.sqrt(years), 1e-300)), prepend=0, append=1)


def _expected(cost: Floats, chances: Floats) -> Floats:
    """E[cost(y - D)]. The cost is linear beyond both ends of its grid."""
    from scipy.signal import convolve  # it is slow to load

    padded = np.pad(cost, len(chances) // 2, mode="reflect", reflect_type="odd")
    return convolve(padded, chances, mode="valid")


def _one_each(**figures: Floats) -> list[Floats]:
    sizes = {np.size(each) for each in figures.values()} - {1}
    flat = all(np.ndim(each) <= 1 for each in figures.values())
    problem = f"give one figure, or lists of one length, for {', '.join(figures)}"
    require(flat and len(sizes) <= 1 and 0 not in sizes, problem)
    return list(np.broadcast_arrays(*map(np.atleast_1d, figures.values())))
