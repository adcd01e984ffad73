import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.errors import InputError
from orderpoint.sample import ROUTES, spare_parts


def test_the_seed_decides_the_catalogue():
    for first, again in zip(spare_parts(50, seed=1), spare_parts(50, seed=1), strict=True):
        pd.testing.assert_frame_equal(first, again)
    assert not spare_parts(50, seed=1).demand.equals(spare_parts(50, seed=2).demand)


def test_is_like_a_maintenance_store():
    demand, items, _ = spare_parts(3000)
    issues = demand.groupby("item")
    assert 0.8 < 1 - len(demand) / (3000 * 72) < 0.95
    assert 0.01 < (issues.size() > 60).mean() < 0.1
    assert (issues["quantity"].max() >= 5 * issues["quantity"].median()).mean() > 0.05
    assert ((issues.size() > 10) & (issues["date"].max() < "2024")).sum() > 5
    assert 0.02 < items["introduced"].notna().mean() < 0.06
    assert items["unit_cost"].mean() > 3 * items["unit_cost"].median()
    assert set(items["route"]) == set(ROUTES)
    filters = demand[demand["item"].str.startswith("FIL")]
    by_month = filters.groupby(filters["date"].dt.month).size()
    assert by_month[7] > 1.1 * by_month[1]


@given(st.integers(1, 40), st.integers(1, 30), st.integers(0, 1000))
def test_the_tables_agree(n_items, n_months, seed):
    demand, items, open_orders = spare_parts(n_items, n_months, seed)
    items = items.set_index("item")
    assert items.index.is_unique
    assert (items["on_hand"] >= 0).all()
    assert (items["current_min"] < items["current_max"]).all()
    assert (demand["quantity"] > 0).all()
    assert not (demand["date"].array < items["introduced"][demand["item"]].array).any()
    assert (
        open_orders["quantity"].array % items["pack_size"][open_orders["item"]].array == 0
    ).all()
    assert (open_orders["due"] >= "2026-01-01").all()


def test_refuses_an_empty_catalogue():
    with pytest.raises(InputError, match="at least one item"):
        spare_parts(0)
