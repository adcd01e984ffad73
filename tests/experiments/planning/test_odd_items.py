"""Items that wait, are blocked, have no demand or run on two bins, under each kind of target."""

import numpy as np
import pandas as pd
import pytest

from experiments.planning.job import run_plan
from experiments.planning.previous import PreviousPlan
from experiments.settings import PlanSettings
from forecasting.models import make_forecaster

HISTORY = np.random.default_rng(0).poisson([[200], [30], [20], [10]], (4, 36))


@pytest.fixture(scope="module")
def plan(inputs_of):
    def run(columns=None, history=HISTORY, previous=None, **settings):
        inputs = inputs_of(history, **{"unit_cost": 10.0} | (columns or {}))
        settings = PlanSettings(lead_time="2m", projection_horizon="0d", **settings)
        earlier = previous and PreviousPlan.of(previous.table.set_index("item"))
        return run_plan(inputs, settings, make_forecaster("moments"), previous=earlier)

    return run


def test_a_budget_does_not_lift_the_levels_of_items_that_wait(plan):
    waiting = {"next_review": pd.Timestamp("2023-01-20")}
    first = plan(budget=7000)
    assert plan(waiting, previous=first, budget=7000).changes.empty
    by_class = plan().table["max_level"]
    assert plan(waiting, budget=7000).table["max_level"].tolist() == by_class.tolist()


@pytest.mark.parametrize(
    "settings",
    [
        {"policy": "rt", "catalogue_fill_rate": 0.95},
        {"policy": "qr", "fill_rate": 0.95},
        {"policy": "cost", "shortage_cost": 20},
    ],
)
def test_a_blocked_item_has_no_level_and_no_part_in_the_promise(plan, settings):
    columns = {"no_order": ["blocked", None, None, None], "moq": 50}
    result = plan(columns, order_cost=50, **settings)
    figures = ["min_level", "max_level", "expected_stock", "orders_per_year", "total_cost_per_year"]
    assert result.table.loc[0, figures].tolist() == [0] * len(figures)
    assert result.metrics["expected_fill_rate"] >= 0.95


@pytest.mark.parametrize("policy", ["rt", "qr", "ss"])
def test_a_vital_spare_with_no_demand_holds_one_unit(plan, policy):
    history = HISTORY * [[1], [1], [1], [0]]
    spare = plan({"criticality": "vital"}, history, policy=policy).table.iloc[3]
    assert spare[["min_level", "max_level", "expected_stock"]].tolist() == pytest.approx([0, 1, 1])


def test_an_allocation_knows_what_two_bins_hold(plan):
    result = plan(two_bin=True, catalogue_fill_rate=0.9)
    assert "two-bin" in result.table["policy"].tolist()
    point = result.curve.set_index("point").loc["plan"]
    assert point["stock_value"] == pytest.approx(result.metrics["stock_value"])
    assert point["fill_rate"] == pytest.approx(result.metrics["expected_fill_rate"])


def test_no_match_is_claimed_that_an_own_target_spoils(plan):
    result = plan({"fill_rate": [0.5, np.nan, np.nan, np.nan]}, match_service="textbook")
    notes = " ".join(map(str, result.notes))
    assert "no worse" not in notes
    assert "serving less" in notes


def test_the_stock_to_match_leaves_out_what_may_not_be_ordered(plan):
    columns = {"no_order": ["blocked", None, None, None], "on_hand": [9000, 10, 10, 10]}
    assert plan(columns, match_stock=True).metrics["stock_value"] == pytest.approx(295, abs=5)


def test_the_stock_to_match_counts_what_a_minimum_order_leaves_over(plan):
    """The last item holds most of a hundred units whatever its level."""
    columns = {"on_hand": [120, 0, 0, 0], "moq": [0, 0, 0, 200]}
    result = plan(columns, policy="rt", match_stock=True)
    assert 1100 < result.metrics["stock_value"] <= 1200
