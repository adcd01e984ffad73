import doctest
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies import valuation
from policies.valuation import Valuation, value_movements

ledgers = st.lists(st.tuples(st.integers(-8, 9), st.integers(0, 20)), min_size=1, max_size=20)


def unit_by_unit(ledger, method):
    """The stock and its value, from a shelf on which every unit carries its price."""
    shelf = []
    for quantity, price in ledger:
        shelf += [Fraction(price)] * quantity
        if method == "average" and shelf:
            shelf = [sum(shelf) / len(shelf)] * len(shelf)
        for _ in range(min(-quantity, len(shelf))):
            shelf.pop(-1 if method == "lifo" else 0)
        yield len(shelf), float(sum(shelf))


def test_examples():
    assert doctest.testmod(valuation).failed == 0


@pytest.mark.parametrize("method", ["average", "fifo", "lifo"])
@given(st.lists(ledgers, min_size=1, max_size=3))
def test_against_a_shelf_of_single_units(method, items):
    item, quantity, price = np.array([(i, *row) for i, rows in enumerate(items) for row in rows]).T
    found = value_movements(item=item, quantity=quantity, unit_cost=price, method=method)
    stock, value = np.array([row for rows in items for row in unit_by_unit(rows, method)]).T
    assert found.stock.tolist() == stock.tolist()
    assert found.stock_value == pytest.approx(value, abs=1e-9)


@pytest.mark.parametrize("method", Valuation)
@given(ledgers)
def test_the_movements_add_up_to_the_balances(method, ledger):
    quantity, price = np.array(ledger).T / 10
    period = np.arange(len(ledger)) // 4
    found = value_movements(quantity=quantity, unit_cost=price, method=method, period=period)
    assert found.quantity.cumsum() == pytest.approx(found.stock, abs=1e-9)
    assert found.value.cumsum() == pytest.approx(found.stock_value, abs=1e-9)


def test_a_period_average_takes_in_later_receipts_and_carries_over():
    found = value_movements(
        quantity=[100, -60, 100, -80, -10, 40],
        unit_cost=[10, 0, 13, 0, 0, 14],
        period=[1, 1, 1, 1, 2, 2],
        method="period-average",
    )
    assert found.value.tolist() == [1000, -60 * 11.5, 1300, -80 * 11.5, -10 * 12.5, 560]
    assert found.stock_value[[3, 5]].tolist() == [60 * 11.5, 90 * 12.5]


@pytest.mark.parametrize("method", Valuation)
@pytest.mark.parametrize("quantity", [[0.3, -0.1, -0.2], [0.1, 0.2, -0.3], [1e6 + 0.1, -1e6, -0.1]])
def test_fractions_that_empty_the_stock_leave_exactly_nothing(method, quantity):
    found = value_movements(quantity=quantity, unit_cost=3.3, method=method)
    assert found.quantity.tolist() == quantity
    assert (found.stock[-1], found.stock_value[-1]) == (0, 0)
