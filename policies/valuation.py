"""The value of receipts, issues and stock: weighted average, FIFO and LIFO.

Each movement's value depends on all the earlier ones, so they are walked through once, in order.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from enum import StrEnum
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import Floats
from policies.classical.checks import finite, non_negative

# What adding and subtracting fractional quantities leaves behind, as a share of the largest stock.
_NOISE = 1e-12


class Valuation(StrEnum):
    """What an issue costs."""

    AVERAGE = "average"
    PERIOD_AVERAGE = "period-average"
    FIFO = "fifo"
    LIFO = "lifo"


class Balances(NamedTuple):
    """One figure a movement.

    Attributes:
        quantity: What moved: an issue takes no more than there is.
        value: Its value, negative for an issue.
        stock: The quantity after the movement.
        stock_value: The value after the movement.
    """

    quantity: Floats
    value: Floats
    stock: Floats
    stock_value: Floats


class _Movement(NamedTuple):
    quantity: float
    unit_cost: float
    period: int
    stock: float


def value_movements(
    *,
    quantity: ArrayLike,
    unit_cost: ArrayLike,
    method: Valuation | str,
    item: ArrayLike = 0,
    period: ArrayLike = 0,
) -> Balances:
    """Keep the stock cards of items that start with no stock.

    Args:
        quantity: Receipts are positive and issues negative, sorted by item and then by time.
        unit_cost: The price of each receipt. An issue's is ignored.
        method: A `Valuation`.
        item: Each movement's item.
        period: Each movement's period. With `period-average`, all issues of a period cost the
            average of its opening stock and all its receipts.

    >>> ledger = {"quantity": [10, 10, -15], "unit_cost": [2, 4, np.nan]}
    >>> for method in "average", "fifo", "lifo":
    ...     print(method, value_movements(**ledger, method=method).stock_value)
    average [20. 60. 15.]
    fifo [20. 60. 20.]
    lifo [20. 60. 10.]
    """
    method, quantity = Valuation(method), finite("quantity", quantity)
    price = non_negative("unit_cost of a receipt", np.where(quantity > 0, unit_cost, 0))
    if method is not Valuation.PERIOD_AVERAGE:
        period = np.arange(len(quantity))  # a moving average closes a period with every movement
    columns = (column.tolist() for column in np.broadcast_arrays(item, quantity, price, period))
    rows: list[tuple[float, ...]] = []
    for _, ledger in groupby(zip(*columns, strict=True), key=lambda row: row[0]):
        movements = _within_stock(row[1:] for row in ledger)
        if method in (Valuation.FIFO, Valuation.LIFO):
            rows.extend(_by_layers(movements, newest_first=method is Valuation.LIFO))
        else:
            rows.extend(_by_average(movements))
    return Balances(*np.array(rows).reshape(-1, len(Balances._fields)).T + 0.0)


def _within_stock(ledger: Iterable[tuple[float, float, int]]) -> Iterator[_Movement]:
    stock = largest = 0.0
    for quantity, unit_cost, period in ledger:
        noise = _NOISE * (largest := max(largest, stock))
        moved = -stock if stock + quantity < -noise else quantity
        stock = 0.0 if moved < 0 and stock + moved <= noise else stock + moved
        yield _Movement(moved, unit_cost, period, stock)


def _by_average(movements: Iterable[_Movement]) -> Iterator[tuple[float, ...]]:
    stock = stock_value = 0.0
    for _, grouped in groupby(movements, key=attrgetter("period")):
        period = list(grouped)
        receipts = [movement for movement in period if movement.quantity > 0]
        available = stock + sum(receipt.quantity for receipt in receipts)
        paid = stock_value + sum(receipt.quantity * receipt.unit_cost for receipt in receipts)
        average = paid / available if available else 0.0
        for movement in period:
            value = movement.quantity * (movement.unit_cost if movement.quantity > 0 else average)
            stock = movement.stock
            stock_value = stock * average if movement is period[-1] else stock_value + value
            yield movement.quantity, value, stock, stock_value


def _by_layers(movements: Iterable[_Movement], newest_first: bool) -> Iterator[tuple[float, ...]]:
    layers: deque[tuple[float, float]] = deque()  # quantity and price; the next to leave is last
    stock_value = 0.0
    for quantity, unit_cost, _, stock in movements:
        if quantity > 0:
            (layers.append if newest_first else layers.appendleft)((quantity, unit_cost))
            value = quantity * unit_cost
        elif stock > 0:
            value = -_take(layers, -quantity)
        else:
            layers.clear()
            value = -stock_value
        stock_value += value
        yield quantity, value, stock, stock_value


def _take(layers: deque[tuple[float, float]], wanted: float) -> float:
    """Remove a quantity from the end of the layers, and return what it had cost."""
    cost = 0.0
    while wanted > 0 and layers:
        quantity, unit_cost = layers.pop()
        if quantity > wanted:
            layers.append((quantity - wanted, unit_cost))
        cost += min(quantity, wanted) * unit_cost
        wanted -= quantity
    return cost
