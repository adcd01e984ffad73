from io import StringIO

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from experiments.analysis.lead_times import learn_lead_times, rank_suppliers
from experiments.inputs import Inputs
from experiments.settings import SupplierSettings
from forecasting.panel import DemandPanel

TODAY = np.datetime64("2024-01-01")


def receipts(text):
    table = pd.read_csv(StringIO(text), sep=r"\s+", na_values="-", dtype={"item": str})
    return table.assign(**{c: pd.to_datetime(table[c]) for c in table if c.endswith("date")})


def learn(table, **items):
    panel = DemandPanel.from_array(np.ones((3, 4)))
    inputs = Inputs(panel, pd.DataFrame(items, index=panel.items), receipts=table)
    return learn_lead_times(inputs, TODAY)


TWO_SUPPLIERS = receipts("""item supplier order_date delivery_date
    0 quick 2023-01-01 2023-01-11
    0 slow  2023-06-01 2023-07-11
    7 quick 2023-06-01 2023-06-11
    7 slow  2023-06-01 2023-07-11
    7 quick 2023-06-01 2023-06-11""")


def test_an_item_has_the_supplier_of_its_latest_order():
    learned = learn(TWO_SUPPLIERS)
    assert_array_equal(learned.has_evidence, [True, False, False])
    assert_allclose(learned.days.quantile(0.5), [40, 10, 10])
    assert "5 deliveries and 0 open orders" in str(learned.notes[0])


def test_the_items_table_names_the_supplier_first():
    learned = learn(TWO_SUPPLIERS, supplier=["quick", "slow", "new"])
    assert_array_equal(learned.has_evidence, [True, True, False])
    assert_allclose(learned.days.quantile(0.5)[:2], [10, 40])


def test_receipts_take_their_route_from_the_items_table():
    learned = learn(TWO_SUPPLIERS.drop(columns="supplier"), route=["tender", "tender", None])
    assert_array_equal(learned.has_evidence, [True, True, False])


def test_names_that_never_match_are_reported_and_hide_no_evidence():
    learned = learn(TWO_SUPPLIERS, supplier=["S1", "S2", "S3"])
    assert learned.has_evidence[0]
    assert "share no supplier" in str(learned.notes[0])


def test_impossible_and_abandoned_orders_are_reported_and_left_out():
    learned = learn(
        receipts("""item order_date delivery_date
        0 2023-01-01 2023-01-31
        1 2023-05-01 2023-04-01
        1 -          2023-04-01
        1 1900-01-01 2023-04-01
        2 2019-01-01 -
        2 2023-12-25 -""")
    )
    impossible, abandoned, used = map(str, learned.notes)
    assert impossible.startswith("3 receipts")
    assert impossible.endswith("1, 2023-05-01 -> 2023-04-01.")
    assert abandoned.startswith("1 open orders")
    assert "1 deliveries and 1 open orders" in used
    assert_allclose(learned.days.mean, 30)
    assert_array_equal(learned.has_evidence, [True, False, False])


@pytest.mark.parametrize("rows", ["", "0 2023-12-01 2024-02-01", "0 2025-01-01 2025-02-01"])
def test_without_a_delivery_nothing_is_learned(rows):
    learned = learn(receipts(f"item order_date delivery_date\n{rows}"))
    assert not learned.has_evidence.any()
    assert "no lead time was learned" in str(learned.notes[0])


ORDERS = receipts("""item supplier order_date promised_date delivery_date unit_cost
    bolt  A 2023-01-01 2023-01-21 2023-01-21 1
    pump  A 2023-01-01 2023-01-21 2023-01-21 1000
    bolt  B 2023-01-01 2023-01-21 2023-01-11 2
    bolt  B 2023-11-01 2023-12-01 -          2
    bolt  B 2023-12-20 2024-02-01 -          2
    valve C 2023-01-01 -          2023-02-10 5""")


def test_suppliers_are_scored_as_by_hand():
    table = rank_suppliers(ORDERS, TODAY).set_index("supplier")
    assert list(table.index) == ["A", "B", "C"]
    assert_allclose(table["price_index"], [1, 2, np.nan])  # the pump does not make A dear
    assert_allclose(table["on_time"], [1, 0.5, np.nan])  # overdue is late; not yet due is neither
    assert_allclose(table["score"] * 3, [1 + 0.5 + 1, 0.5 + 1 + 0.5, 1 / 1.5 + 0.25 + 0.75])
    assert table.loc["C", "notes"] == "few deliveries; no price to compare; no promised dates"


def test_weights_change_the_ranking():
    table = rank_suppliers(ORDERS, TODAY, SupplierSettings(supplier_weights="1,4,0"))
    assert list(table["supplier"]) == ["B", "A", "C"]


def test_a_figure_that_no_supplier_has_is_left_out():
    table = rank_suppliers(ORDERS[["supplier", "order_date", "delivery_date"]], TODAY)
    assert_allclose(table["score"], [1, 0.5, 0.25])


def test_no_supplier_gives_an_empty_table():
    assert rank_suppliers(ORDERS.drop(columns="supplier"), TODAY).empty
