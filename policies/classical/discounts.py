"""Lot sizes when the price depends on the quantity or on the day."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import Floats
from policies.classical.checks import non_negative, positive, require
from policies.classical.lot_sizes import lot_cost, wilson_lot

_GRID = np.linspace(0, 1, 257)
_ZOOMS = 5


class PricedLot(NamedTuple):
    """A lot, the price of each of its units, and the cost a year with purchases."""

    lot_size: Floats
    unit_cost: Floats
    cost: Floats


def discount_lot(
    *,
    demand: ArrayLike,
    order_cost: ArrayLike,
    holding_rate: ArrayLike,
    min_quantities: ArrayLike,
    unit_costs: ArrayLike,
) -> PricedLot:
    """The cheapest lot under all-units discounts: the least cD + KD/Q + ctQ/2 over all tiers.

    Args:
        demand: D, units a year.
        order_cost: K, money an order.
        holding_rate: t, the share of the price that holding costs a year.
        min_quantities: Where each tier starts, in any order. One row an item, padded with NaN.
            The lowest is the least that can be ordered.
        unit_costs: c, the price of every unit of an order in that tier.

    >>> best = discount_lot(
    ...     demand=500, order_cost=90, holding_rate=0.25,
    ...     min_quantities=[0, 100, 500], unit_costs=[42, 40, 38],
    ... )
    >>> print(*best)
    100.0 40.0 20950.0
    """
    tiers = discount_tiers(
        demand=demand,
        order_cost=order_cost,
        holding_rate=holding_rate,
        min_quantities=min_quantities,
        unit_costs=unit_costs,
    )
    return _cheapest(tiers)


def discount_tiers(
    *,
    demand: ArrayLike,
    order_cost: ArrayLike,
    holding_rate: ArrayLike,
    min_quantities: ArrayLike,
    unit_costs: ArrayLike,
) -> PricedLot:
    """The best lot within each tier of `discount_lot`, from the lowest tier up.

    That is Wilson's lot, raised to the tier's start or held one unit short of its end. Padding
    comes last, at an infinite cost.

    >>> tiers = discount_tiers(
    ...     demand=500, order_cost=90, holding_rate=0.25,
    ...     min_quantities=[0, 100, 500], unit_costs=[42, 40, 38],
    ... )
    >>> tiers.cost.round(2).tolist()
    [21972.11, 20950.0, 21465.0]
    """
    start, end, price = _sorted_tiers(min_quantities, unit_costs)
    demand, order_cost, rate = _as_columns(demand, order_cost, holding_rate)
    offered = start < end
    start = np.where(offered, start, 1)
    wilson = wilson_lot(demand=demand, order_cost=order_cost, holding_cost=rate * price)
    last = np.maximum(end - 1, (start + end) / 2)
    lot_size = np.maximum(np.where(wilson < end, wilson, last), start)
    tiers = _priced(lot_size, price, demand, order_cost, rate)
    return tiers._replace(cost=np.where(offered, tiers.cost, np.inf))


def price_curve_lot(
    *,
    demand: ArrayLike,
    order_cost: ArrayLike,
    holding_rate: ArrayLike,
    unit_cost: Callable[[Floats], Floats],
    min_lot: ArrayLike,
    max_lot: ArrayLike,
) -> PricedLot:
    """The cheapest lot under a continuous price: the least c(Q)D + KD/Q + c(Q)tQ/2.

    `unit_cost` is given lots, one row an item, and returns their prices. The cost need not be
    convex, so the range from `min_lot` to `max_lot` is searched on a grid that closes in on its
    best point. Units are those of `discount_lot`.

    >>> best = price_curve_lot(
    ...     demand=1000, order_cost=20, holding_rate=0.25,
    ...     unit_cost=lambda lot: 40 + 30 / lot, min_lot=1, max_lot=1000,
    ... )
    >>> print(best.lot_size.round(2), best.unit_cost.round(2))
    100.0 40.3
    """
    demand, order_cost, rate = _as_columns(demand, order_cost, holding_rate)
    least, most = positive("min_lot", min_lot)[..., None], positive("max_lot", max_lot)[..., None]
    require(least <= most, "min_lot must not be above max_lot")
    low, high, *_ = np.broadcast_arrays(least, most, demand, order_cost, rate)
    for _zoom in range(_ZOOMS):
        lots = np.clip(low * (high / low) ** _GRID, least, most)
        prices = positive("unit_cost", unit_cost(lots))
        best = _cheapest(_priced(lots, prices, demand, order_cost, rate))
        centre, step = best.lot_size[..., None], (high / low) ** _GRID[1]
        low, high = centre / step, centre * step
    return best


def rebate_order(
    *,
    demand: ArrayLike,
    order_cost: ArrayLike,
    holding_rate: ArrayLike,
    unit_cost: ArrayLike,
    rebate: ArrayLike,
) -> Floats:
    """What to order, once, at a rebate of d a unit: dD/((c - d)t) + Qc/(c - d).

    Q is Wilson's lot at the usual price c, and the order is placed as stock runs out. Units are
    those of `discount_lot`.

    >>> print(rebate_order(demand=1000, order_cost=50, holding_rate=0.25, unit_cost=40, rebate=8))
    1125.0
    """
    price, rebate = positive("unit_cost", unit_cost), non_negative("rebate", rebate)
    require(rebate < price, "rebate must be below unit_cost: it is money off each unit")
    demand, rate = non_negative("demand", demand), positive("holding_rate", holding_rate)
    usual = wilson_lot(demand=demand, order_cost=order_cost, holding_cost=rate * price)
    return (rebate * demand / rate + usual * price) / (price - rebate)


def _as_columns(
    demand: ArrayLike, order_cost: ArrayLike, holding_rate: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    return (
        non_negative("demand", demand)[..., None],
        non_negative("order_cost", order_cost)[..., None],
        positive("holding_rate", holding_rate)[..., None],
    )


def _sorted_tiers(
    min_quantities: ArrayLike, unit_costs: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Each tier's start, end and price. Padding, or the dearer of twins, ends at its start."""
    start, price = (np.array(table, dtype=float, ndmin=1) for table in (min_quantities, unit_costs))
    require(start.shape[-1] == price.shape[-1], "give one unit cost for each min quantity")
    start, price = np.broadcast_arrays(start, price)
    padding = np.isnan(start) | np.isnan(price)
    require(~padding.all(axis=-1), "give at least one tier: a min quantity with its unit cost")
    start = np.where(padding, np.inf, non_negative("min_quantities", np.where(padding, 0, start)))
    price = positive("unit_costs", np.where(padding, 1, price))
    order = np.lexsort((-price, start))
    start, price = np.take_along_axis(start, order, -1), np.take_along_axis(price, order, -1)
    end = np.concatenate([start[..., 1:], np.full_like(start[..., :1], np.inf)], axis=-1)
    return start, end, price


def _priced(
    lot_size: Floats, price: Floats, demand: Floats, order_cost: Floats, rate: Floats
) -> PricedLot:
    cost = price * demand + lot_cost(
        lot_size=lot_size, demand=demand, order_cost=order_cost, holding_cost=rate * price
    )
    return PricedLot(*np.broadcast_arrays(lot_size, price, cost))


def _cheapest(options: PricedLot) -> PricedLot:
    best = options.cost.argmin(axis=-1, keepdims=True)
    return PricedLot(*(np.take_along_axis(field, best, -1)[..., 0][()] for field in options))
