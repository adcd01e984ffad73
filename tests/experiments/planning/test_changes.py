from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import orderpoint
from experiments.planning import changes as why
from experiments.planning import phrases
from experiments.planning.changes import Causes, level_changes
from experiments.planning.previous import PreviousPlan
from experiments.planning.remarks import Remarks
from forecasting.errors import InputError
from orderpoint.sample import spare_parts

BEFORE = pd.DataFrame(
    {"max_level": [10, 5, 7, 4], "unit_cost": [1, 100, 1, 10]}, ["0017", "17", "same", "gone"]
)
NOW = pd.DataFrame(
    {"item": ["0017", "17", "same", "new"], "max_level": [30, 4, 7, 2], "unit_cost": [1, 100, 1, 3]}
)
NO_CAUSE = Causes(*np.zeros((2, 4), dtype=bool), np.ones(4, dtype=bool))


def test_moves_are_ranked_by_value():
    expected = {
        "item": ["17", "gone", "0017", "new"],
        "previous_level": [5, 4, 10, np.nan],
        "level": [4, np.nan, 30, 2],
        "change": [-1.0, -4, 20, 2],
        "value_change": [-100.0, -40, 20, 6],
        "reason": [why.UNKNOWN, why.GONE, why.UNKNOWN, why.NEW],
    }
    changes = level_changes(NOW, PreviousPlan.of(BEFORE), NO_CAUSE)
    pd.testing.assert_frame_equal(changes, pd.DataFrame(expected))


def test_without_prices_moves_are_ranked_by_units():
    changes = level_changes(
        NOW[["item", "max_level"]], PreviousPlan.of(BEFORE[["max_level"]]), NO_CAUSE
    )
    assert changes["item"].tolist() == ["0017", "gone", "new", "17"]
    assert "value_change" not in changes


def test_codes_that_lost_their_zeros_are_matched_where_one_item_fits():
    before = pd.DataFrame({"max_level": [1, 2, 3, 4]}, ["12", "17", "5", "0"])
    items, remarks = pd.Index(["0012", "17", "0017", "05", "005", "000"]), Remarks()
    matched = PreviousPlan.of(before).with_codes_of(items, remarks)
    assert matched.table.index.tolist() == ["0012", "17", "5", "000"]
    assert [note.warning for note in remarks.notes] == [False]


def test_the_plan_of_another_catalogue_gets_a_warning():
    remarks = Remarks()
    PreviousPlan.of(BEFORE).with_codes_of(pd.Index(["same", "other"]), remarks)
    assert [note.warning for note in remarks.notes] == [True]


def test_a_table_without_levels_is_refused():
    with pytest.raises(InputError, match="no column of levels"):
        PreviousPlan.of(BEFORE[["unit_cost"]])


def test_a_plan_is_compared_with_the_one_it_replaces(cli):
    demand = spare_parts(20).demand
    demand["quantity"] /= 7  # levels with more decimals than a file keeps
    plan = ["plan", "demand.csv", "--lead-time", "2m", "--model", "moments", "--no-tracking"]
    demand.to_csv("demand.csv", index=False)
    cli(*plan)
    busiest = demand["item"].mode()[0]
    demand.loc[demand["item"] == busiest, "quantity"] *= 1.01
    demand.to_csv("demand.csv", index=False)
    done = cli(*plan, "--previous", "out/plan.csv", "--level-tolerance", "0")

    assert pd.read_csv(Path("out/changes.csv"))["item"].tolist() == [busiest]
    assert f"{busiest}: " in done.out


@pytest.fixture(scope="module")
def replan():
    history = np.random.default_rng(0).poisson(100, 36)
    months = pd.date_range("2020-01-01", periods=36, freq="MS")

    def run(quantity=lambda q: q, **given):
        demand = pd.DataFrame({"item": "A", "date": months, "quantity": quantity(history)})
        usual = {"model": "moments", "lead_time": "2m", "fill_rate": 0.99, "tracking": False}
        return orderpoint.plan(demand, **usual | given)

    first = run().table
    return lambda *quantity, **given: run(*quantity, previous=first, **given)


@pytest.mark.parametrize(
    ("quantity", "given", "reason"),
    [
        (lambda q: q + 30, {}, why.MORE_DEMAND),
        (lambda q: q - 30, {}, why.LESS_DEMAND),
        (lambda q: 3 * q - 200, {}, why.WIDER),
        (lambda q: q // 4 + 75, {}, why.NARROWER),
        (lambda q: q, {"lead_time": "3m"}, why.LEAD_TIME),
        (lambda q: q, {"review_period": "3m"}, why.CYCLE),
        (lambda q: q, {"fill_rate": 0.992}, why.TARGET),
        (lambda q: q, {"policy": "qr"}, why.POLICY),
    ],
)
def test_a_move_has_its_reason(replan, quantity, given, reason):
    assert replan(quantity, **given).changes["reason"].tolist() == [reason]


def test_a_small_change_of_the_forecast_moves_no_level(replan):
    def a_little_more(quantity):
        return quantity + np.arange(36) % 2

    steady = replan(a_little_more)
    assert steady.changes.empty
    assert phrases.LEVEL_KEPT in steady.table["notes"][0]
    assert len(replan(a_little_more, level_tolerance=0).changes) == 1


def test_levels_are_kept_under_one_fill_rate_for_the_catalogue_which_is_still_reached():
    demand, items, _ = spare_parts(150, n_months=48)
    settings = {"items": items[["item", "unit_cost"]], "lead_time": "3m", "model": "pooled"}
    settings |= {"catalogue_fill_rate": 0.9, "tracking": False}
    earlier = demand[demand["date"] < demand["date"].max() - pd.Timedelta(days=45)]
    first = orderpoint.plan(earlier, **settings).table
    steady, loose = (
        orderpoint.plan(demand, previous=first, level_tolerance=tolerance, **settings)
        for tolerance in (0.1, 0)
    )
    assert len(steady.changes) < len(loose.changes) / 2
    assert steady.metrics["expected_value_fill_rate"] >= 0.895
    assert steady.metrics["stock_value"] <= 1.05 * loose.metrics["stock_value"]


def test_a_wobble_of_the_forecast_is_not_blamed_for_what_the_catalogue_did():
    before = pd.DataFrame({"max_level": [10, 10], "demand_mean": [5, 5]}, ["A", "B"])
    now = pd.DataFrame({"item": ["A", "B"], "max_level": [20, 20], "demand_mean": [5.01, 9]})
    now["lot_size"] = 1
    causes = Causes(np.zeros(2, dtype=bool), *np.ones((2, 2), dtype=bool))
    reasons = level_changes(now, PreviousPlan.of(before), causes)["reason"]
    assert reasons.tolist() == [why.SHARE, why.MORE_DEMAND]
