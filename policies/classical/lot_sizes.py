"""Lot sizes for one item with steady, known demand."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import Floats
from policies.classical.checks import SMALLEST, finite, non_negative, positive, require


class BackorderLot(NamedTuple):
    """A lot, how it splits into stock and backorders, and the cost a year without purchases."""

    lot_size: Floats
    peak_stock: Floats
    peak_backorders: Floats
    cost: Floats


def wilson_lot(*, demand: ArrayLike, order_cost: ArrayLike, holding_cost: ArrayLike) -> Floats:
    """The economic order quantity: Q = sqrt(2KD/h).

    Args:
        demand: D, units a year.
        order_cost: K, money an order.
        holding_cost: h, money a unit a year.

    >>> print(wilson_lot(demand=1000, order_cost=50, holding_cost=10))
    100.0
    """
    demand, order_cost = non_negative("demand", demand), non_negative("order_cost", order_cost)
    return np.sqrt(2 * order_cost * demand / positive("holding_cost", holding_cost))


def lot_cost(
    *, lot_size: ArrayLike, demand: ArrayLike, order_cost: ArrayLike, holding_cost: ArrayLike
) -> Floats:
    """Ordering and holding, in money a year, for lots of Q units: KD/Q + hQ/2.

    A lot a times Wilson's costs (a + 1/a)/2 times the least. Units are those of `wilson_lot`.

    >>> print(lot_cost(lot_size=[100, 200], demand=1000, order_cost=50, holding_cost=10))
    [1000. 1250.]
    """
    lot_size = non_negative("lot_size", lot_size)
    ordering = non_negative("order_cost", order_cost) * non_negative("demand", demand)
    require((lot_size >= SMALLEST) | (ordering < SMALLEST), "lot_size must be above 0")
    holding = non_negative("holding_cost", holding_cost) * lot_size / 2
    return ordering / np.maximum(lot_size, SMALLEST) + holding


def economic_period(*, demand: ArrayLike, order_cost: ArrayLike, holding_cost: ArrayLike) -> Floats:
    """The years between Wilson's orders: T = Q/D = sqrt(2K/(hD)); infinite with no demand.

    Units are those of `wilson_lot`.

    >>> print(economic_period(demand=1000, order_cost=50, holding_cost=10))
    0.1
    """
    lot_size = wilson_lot(demand=demand, order_cost=order_cost, holding_cost=holding_cost)
    return years_of_cover(lot_size, np.asarray(demand, dtype=float))


def finite_rate_lot(
    *, demand: ArrayLike, order_cost: ArrayLike, holding_cost: ArrayLike, production_rate: ArrayLike
) -> Floats:
    """The lot that arrives at P units a year rather than at once: Q = sqrt(2KD/(h(1 - D/P))).

    Other units are those of `wilson_lot`. Stock peaks at Q(1 - D/P).

    >>> print(finite_rate_lot(demand=750, order_cost=60, holding_cost=9, production_rate=1000))
    200.0
    """
    stocked = 1 - non_negative("demand", demand) / positive("production_rate", production_rate)
    require(
        stocked > 0,
        "production_rate must be above demand: at this rate stock never builds up, "
        "so there is no best lot",
    )
    lot_size = wilson_lot(demand=demand, order_cost=order_cost, holding_cost=holding_cost)
    return lot_size / np.sqrt(stocked)


def backorder_lot(
    *, demand: ArrayLike, order_cost: ArrayLike, holding_cost: ArrayLike, backorder_cost: ArrayLike
) -> BackorderLot:
    """The lot when demand may wait: Q = Wilson/sqrt(rho), peak stock rho*Q, rho = p/(p + h).

    `backorder_cost`, p, is money a unit for each year that it waits. Other units are those of
    `wilson_lot`.

    >>> best = backorder_lot(demand=1000, order_cost=45, holding_cost=9, backorder_cost=16)
    >>> print(best.lot_size, best.peak_stock, best.cost)
    125.0 80.0 720.0
    """
    holding, waiting = (
        positive("holding_cost", holding_cost),
        positive("backorder_cost", backorder_cost),
    )
    stocked = waiting / (waiting + holding)
    wilson = wilson_lot(demand=demand, order_cost=order_cost, holding_cost=holding)
    lot_size = wilson / np.sqrt(stocked)
    peak_stock = stocked * lot_size
    return BackorderLot(lot_size, peak_stock, lot_size - peak_stock, holding * peak_stock)


def pipeline_trigger(*, demand: ArrayLike, lead_time: ArrayLike, lot_size: ArrayLike) -> Floats:
    """The stock on hand at which to order when several lots are under way: D*(L mod Q/D).

    Args:
        demand: D, units a year.
        lead_time: L, years.
        lot_size: Q, units.

    >>> print(pipeline_trigger(demand=1000, lead_time=0.25, lot_size=100))
    50.0
    """
    lot_size = positive("lot_size", lot_size)
    needed = non_negative("demand", demand) * non_negative("lead_time", lead_time)
    # Rounded, so that float noise cannot turn exactly three lots into two and a bit.
    under_way = np.floor(np.round(needed / lot_size, 9))
    return np.maximum(needed - under_way * lot_size, 0)


def two_bin_size(*, reorder_point: ArrayLike, lot_size: ArrayLike = 0) -> Floats:
    """The units in each of two equal bins, of which one is ordered when it empties: max(r, Q).

    The other bin has to last the lead time, so it holds at least the reorder point. It holds at
    least the lot, so that orders are no more frequent than is economic.

    >>> print(two_bin_size(reorder_point=[52, 130], lot_size=100))
    [100. 130.]
    """
    return np.maximum(finite("reorder_point", reorder_point), non_negative("lot_size", lot_size))


def years_of_cover(stock: Floats, demand: Floats) -> Floats:
    """How long a stock lasts; for ever with no demand."""
    return np.where(demand > 0, stock / np.maximum(demand, SMALLEST), np.inf)[()]
