"""Lots for items that share a supplier or a number of orders."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from forecasting.distributions import Floats
from policies.classical.checks import SMALLEST, finite, non_negative, positive, require
from policies.classical.lot_sizes import years_of_cover


class JointOrder(NamedTuple):
    """A shared order cycle.

    Attributes:
        cycle: The years between each supplier's orders; infinite if its items have no demand.
        cost: Each supplier's ordering and holding, in money a year.
        multiple: Each item is on every so-manyth order to its supplier.
        lot_size: Each item's lot, in units.
    """

    cycle: Floats
    cost: Floats
    multiple: Floats
    lot_size: Floats


def joint_order(
    *,
    demand: ArrayLike,
    holding_cost: ArrayLike,
    order_cost: ArrayLike,
    line_cost: ArrayLike = 0,
    supplier: ArrayLike = 0,
) -> JointOrder:
    """Order each supplier's items on a common cycle, by Silver's (1976) heuristic.

    The item with the least k/(hD) is on every order. Calling it 1, each other item is on every
    m-th: m = sqrt(k/(hD) * h1*D1/(K + k1)), rounded, and at least 1. The cycle is then
    T = sqrt(2(K + sum(k/m))/sum(mhD)). With no line costs, 1/T = sqrt(sum(hD)/(2K)).

    Args:
        demand: D, each item's units a year.
        holding_cost: h, money a unit a year.
        order_cost: K, money an order: one figure, or one for each supplier.
        line_cost: k, money for each item on an order.
        supplier: Each item's supplier, numbered from 0, as `pandas.factorize` gives.

    >>> best = joint_order(demand=[1000, 10], holding_cost=10, order_cost=40, line_cost=[10, 8])
    >>> print(best.cycle.round(4), best.multiple)
    [0.1] [1. 4.]
    """
    demand, holding, line_cost, supplier = np.broadcast_arrays(
        np.atleast_1d(non_negative("demand", demand)),
        positive("holding_cost", holding_cost),
        non_negative("line_cost", line_cost),
        non_negative("supplier", supplier).astype(np.intp),
    )
    order_cost = _per_supplier(positive("order_cost", order_cost), supplier)
    line_cost = line_cost * (demand > 0)
    weight = holding * demand
    multiple = _silver_multiples(weight, line_cost, order_cost[supplier], supplier)
    ordering = order_cost + np.bincount(supplier, line_cost / multiple, len(order_cost))
    stocking = np.bincount(supplier, weight * multiple, len(order_cost)).astype(float)
    cycle = np.sqrt(years_of_cover(2 * ordering, stocking))
    lot_size = demand * multiple * np.where(demand > 0, cycle[supplier], 0)
    return JointOrder(cycle, np.sqrt(2 * ordering * stocking), multiple, lot_size)


def can_order_level(*, reorder_point: ArrayLike, demand: ArrayLike, cycle: ArrayLike) -> Floats:
    """The position below which an item joins an order that another item set off: c = s + DT.

    Below it, the item would reach its own reorder point before the supplier's next order is due.
    It is then ordered up to s plus its lot from `joint_order`. This is a rule of thumb: with
    steady demand it repeats the multiples of `joint_order`, but it is not an optimum.

    Args:
        reorder_point: s, the position in units at which the item must be ordered.
        demand: D, units a year.
        cycle: T, the years between its supplier's orders.

    >>> print(can_order_level(reorder_point=12, demand=50, cycle=0.1))
    17.0
    """
    demand = non_negative("demand", demand)
    cycle = non_negative("cycle", np.where(demand > 0, cycle, 0))
    return finite("reorder_point", reorder_point) + demand * cycle


def welch_lots(*, demand: ArrayLike, orders: float, unit_cost: ArrayLike = 1) -> Floats:
    """The lots that hold least stock for N orders in all: Q = k*sqrt(D/c), k = sum(sqrt(Dc))/N.

    Args:
        demand: D, each item's units a year.
        orders: N, the orders a year of all the items together.
        unit_cost: c, each item's price or holding cost; only their ratios matter. With equal
            costs the rule is Q = k*sqrt(D).

    >>> welch_lots(demand=[900, 100], orders=8)
    array([150.,  50.])
    """
    demand, price = non_negative("demand", demand), positive("unit_cost", unit_cost)
    return np.sqrt(demand * price).sum() / positive("orders", orders) * np.sqrt(demand / price)


def _per_supplier(order_cost: Floats, supplier: NDArray[np.intp]) -> Floats:
    count = supplier.max(initial=-1) + 1
    if order_cost.ndim == 0:
        return np.full(count, order_cost)
    require(len(order_cost) >= count, f"give one order_cost, or one for each of {count} suppliers")
    return order_cost


def _silver_multiples(
    weight: Floats, line_cost: Floats, order_cost: Floats, supplier: NDArray[np.intp]
) -> Floats:
    # Items with no demand go last. Of those that tie, the heaviest sets the pace.
    slowness = years_of_cover(line_cost, weight)
    order = np.lexsort((-weight, slowness, supplier))
    first = order[np.searchsorted(supplier[order], supplier)]
    pace = weight[first] / (order_cost + line_cost[first])
    return np.maximum(np.floor(np.sqrt(line_cost / np.maximum(weight, SMALLEST) * pace) + 0.5), 1)
