from pathlib import Path

import pandas as pd
import pytest

import orderpoint
from orderpoint.sample import ROUTES, spare_parts

HOSTILE = [
    "<script>alert(1)</script>",
    "=1+1",
    '</script><img src=x onerror="alert(1)">',
    "<r><t>rich</t></r>",
    "{min_level} & $& <!--",
    "https://example.invalid/",
    "0017",
    "month",
]


@pytest.fixture(scope="session")
def catalogue():
    return spare_parts(60, n_months=36)


@pytest.fixture
def make_plan(catalogue):
    """Plan the sample into `out` with the quickest model. Keywords replace tables and settings."""

    def make(**keywords):
        defaults = {"model": "moments", "routes": ROUTES, "order_cost": 60, "tracking": False}
        return orderpoint.plan(**catalogue._asdict() | defaults | {"out": Path("out")} | keywords)

    return make


@pytest.fixture
def hostile_tables():
    """Items to order whose every text is one that a page or a spreadsheet might act on."""
    months = pd.date_range("2025-01-01", periods=6, freq="MS")
    demand = pd.MultiIndex.from_product([HOSTILE, months], names=["item", "date"]).to_frame(False)
    texts = dict.fromkeys(["item", "description", "supplier", "route"], HOSTILE)
    items = pd.DataFrame(texts | {"on_hand": 0, "unit_cost": 2.5, "lead_time_days": 30})
    return {"demand": demand.assign(quantity=4), "items": items, "open_orders": None}
