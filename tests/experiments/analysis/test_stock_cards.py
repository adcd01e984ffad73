import numpy as np
import pandas as pd
import pytest

from experiments.analysis.stock_cards import keep_stock_cards
from forecasting.calendar import Period
from policies.valuation import Valuation


def cards(rows, method=Valuation.FIFO, period=Period.MONTH):
    ledger = pd.DataFrame(rows, columns=["item", "date", "quantity", "unit_cost"])
    ledger = ledger.assign(date=pd.to_datetime(ledger["date"]), row=ledger.index + 2)
    return keep_stock_cards(ledger, method, period)


def test_rows_are_valued_by_date_and_then_in_their_order():
    rows = [("a", "2025-02-01", -1, None), ("a", "2025-01-01", 1, 5), ("a", "2025-01-01", 1, 9)]
    found = cards(rows).movements
    assert found["row"].tolist() == [3, 4, 2]
    assert found["value"].tolist() == [5, 9, -5]


@pytest.mark.parametrize(
    ("period", "cost"), [(Period.WEEK, 2), (Period.MONTH, 3), (Period.YEAR, 5)]
)
def test_the_period_of_the_average(period, cost):
    rows = [("a", "2025-01-06", 1, 2), ("a", "2025-01-12", -1, None)]
    rows += [("a", "2025-01-13", 1, 4), ("a", "2025-02-01", 1, 9)]
    assert cards(rows, Valuation.PERIOD_AVERAGE, period).movements.at[1, "unit_cost"] == cost


def test_an_issue_beyond_the_stock_is_reported_and_the_rest_goes_on():
    rows = [("a", "2025-01-01", 2, 5), ("a", "2025-01-02", -3, None), ("a", "2025-01-03", -1, None)]
    found = cards([*rows, ("b", "2025-01-01", 4, 2)])
    assert found.movements["short"].tolist() == [0, 1, 1, 0]
    assert found.closing.loc["b", ["stock", "stock_value", "unit_cost"]].tolist() == [4, 8, 2]
    first, rest = map(str, found.notes)
    assert first.startswith("Item a, row 3: an issue of 3 with 2 in stock.")
    assert rest.endswith(": 1.")


def test_a_receipt_with_no_price_borrows_only_from_its_own_item():
    rows = [("a", "2025-01-01", 1, price) for price in (None, 5, 7, -1)]
    found = cards([*rows, ("b", "2025-01-01", 4, None)])
    np.testing.assert_array_equal(found.movements["value"], [5, 5, 7, 7, np.nan])
    np.testing.assert_array_equal(found.closing[["stock", "stock_value"]], [[4, 24], [4, np.nan]])
    assumed, unvalued = map(str, found.notes)
    assert assumed.endswith("2. The first is item a, row 2.")
    assert unvalued.endswith("1. The first is item b, row 6.")


def test_an_empty_ledger_gives_empty_cards():
    assert cards([]).closing.empty
