import numpy as np
import pandas as pd
import pytest

import orderpoint
from orderpoint.sample import depot_and_sites

pytestmark = pytest.mark.filterwarnings("ignore::orderpoint.OrderpointWarning")

REPLAY = {"test_periods": 52, "replan_every": "26w", "targets": [0.8, 0.995], "fill_rate": 0.95}
USUAL = {"model": "pooled", "policy": "rt", "tracking": False, **REPLAY}


@pytest.fixture(scope="module")
def company():
    return depot_and_sites(16, seed=2)


@pytest.fixture(scope="module")
def result(company):
    return orderpoint.backtest(
        company.demand, items=company.items, network=company.network, **USUAL
    )


def test_the_network_beats_the_same_model_applied_to_each_place(result):
    assert result.summary["candidate"].tolist() == ["baseline", "pooled", "separate"]
    compared = result.comparisons.query("rival == 'separate' and measure == 'value'")
    assert compared["stock_ratio_high"].item() < 1
    assert "each depot and store on its own" in str(result.statistics[-1])
    assert result.summary["fill_rate"][1] == pytest.approx(0.95, abs=0.025)


def test_only_customers_demand_is_counted_and_all_stock(result, company):
    rows = result.items.query("candidate == 'pooled'")
    at_depots = rows["store"].isin(["CENTRAL", "SOUTH-HUB"])
    assert rows["demand"][at_depots].sum() == 0
    assert rows["stock_units"][at_depots].sum() > 0
    assert rows["stock_units"].sum() == pytest.approx(result.summary["stock_units"][1])
    # A part counts once an order can have reached its farthest site, three weeks from the depot.
    weeks = company.items.dropna().set_index("item")["lead_time_days"] / 7 + 3
    first = pd.Timestamp("2024-12-30") + pd.to_timedelta(7 * company.demand["item"].map(weeks), "D")
    assert rows["demand"].sum() == company.demand["quantity"][company.demand["date"] >= first].sum()


def test_a_store_that_opens_during_the_replay_is_supplied(history, links):
    late = np.r_[np.zeros(115), np.full(41, 6)]
    demand = history({("A", "old"): 5, ("B", "old"): late, ("A", "new"): late})
    network = links(A=("DEPOT", 7), B=("DEPOT", 7))
    given = USUAL | {"replan_every": "13w", "lead_time": "2w"}
    rows = orderpoint.backtest(demand, network=network, **given).items.query(
        "candidate == 'pooled'"
    )
    rows = rows.set_index("item")
    assert (rows["orders_per_year"] > 0).all()
    assert rows["fill_rate"]["B_old"] > 0.5


def test_a_hub_that_owes_its_stores_gets_no_more_than_its_share(result):
    rows = result.items.query("candidate == 'pooled' and demand > 0")
    behind_the_hub = rows["store"].isin(["PORT", "COAST", "ISLAND"])
    sums = rows.assign(served=rows["demand"] * rows["fill_rate"]).groupby(behind_the_hub)
    direct, through_the_hub = sums["served"].sum() / sums["demand"].sum()
    assert direct == pytest.approx(through_the_hub, abs=0.035)
