import numpy as np
import pandas as pd
import pytest

from experiments.backtesting import replay
from experiments.execution import blocks
from forecasting.errors import InputError
from forecasting.evaluation.scoring import pinball
from forecasting.models import make_forecaster


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("auto", {}),
        ("pooled", {"catalogue_fill_rate": 0.9, "max_orders_per_year": 300}),
        ("pooled", {"policy": "cost", "unmet": "lost", "shortage_cost": 9}),
    ],
)
def test_data_after_an_origin_changes_no_decision_made_at_it(
    backtest, inputs_of, lumpy, monkeypatch, model, settings
):
    def decisions(quantity, later_delivery):
        made, decide = [], replay.decide

        def spy(problem, scorer, *rest):
            decided = decide(problem, scorer, *rest)
            policies = [decision.policy for decision in decided.decisions]
            levels = [[p.reorder_point, p.order_up_to, p.review_periods] for p in policies]
            made.append((scorer.blocks.panel.n_periods, np.array(levels)))
            return decided

        ordered = pd.to_datetime(["2021-01-01", "2022-01-01", "2023-09-15"])
        delivered = pd.to_datetime(["2021-02-10", "2022-02-20", later_delivery])
        receipts = pd.DataFrame({"item": "3", "order_date": ordered, "delivery_date": delivered})
        inputs = inputs_of(quantity, tables={"receipts": receipts}, unit_cost=np.arange(1.0, 121))
        with monkeypatch.context() as patch:
            patch.setattr(replay, "decide", spy)
            backtest(inputs, [model], test_periods=6, refit_every="3m", **settings)
        return made

    origin = 45  # a refit, on 2023-10-01
    changed = lumpy.copy()
    changed[:, origin:] = changed[::-1, origin:] * 7.5
    # That receipt also says how slowly the replay delivers, and the cost rule looks at its stock.
    late = "2023-10-05" if settings.get("policy") == "cost" else "2023-12-20"
    pairs = zip(decisions(lumpy, "2023-10-05"), decisions(changed, late), strict=True)
    for (at, levels), (_, other_levels) in pairs:
        assert np.array_equal(levels, other_levels) == (at <= origin)


def test_outcomes_are_those_worked_by_hand(backtest, inputs_of):
    # The level stays 30. After the warm-up, stock closes at 6, 0 (2 short), 0 (2 short), 2.
    history = [[10] * 12 + [10, 10, 4, 18, 10, 0]]
    inputs = inputs_of(history, unit_cost=3, shortage_cost=5, current_min=30, current_max=30)
    result = backtest(inputs, ["moments"], test_periods=6, method="textbook", order_cost=1)
    current = result.summary.set_index("candidate").loc["current"]
    stock = np.mean([6, 0, 0, 2])
    assert current[["demand", "stock_value"]].tolist() == [32, 3 * stock]
    assert current["fill_rate"] == pytest.approx(28 / 32)
    assert current["line_fill_rate"] == 1 / 3  # of 4, 18 and 10, only the first is served in full
    assert current["cycle_service"] == 1 / 3  # the last cycle has not ended
    assert current["holding_cost_per_year"] == pytest.approx(0.25 * 3 * stock)
    assert current["shortage_cost_per_year"] == pytest.approx(5 * 4 * 3)
    assert current["orders_per_year"] == 12


def test_forecast_loss_is_the_pinball_of_the_baselines_quantiles(backtest, inputs_of, lumpy):
    levels, inputs = [0.8, 0.9, 0.95, 0.99], inputs_of(lumpy)
    history = inputs.panel.until(45)
    quantiles = make_forecaster("moments").fit(history).predict(history, 3).quantile([levels])
    scale = lumpy[:, :45].std(axis=1, ddof=1) * np.sqrt(3)
    summary = backtest(inputs, test_periods=3).summary
    expected = pinball(lumpy[:, 45:].sum(axis=1), quantiles, levels, scale)
    assert summary["pinball"][0] == pytest.approx(expected)


def test_the_stock_ratio_is_read_off_the_frontier(backtest, inputs_of, lumpy):
    result = backtest(inputs_of(lumpy, unit_cost=np.arange(1.0, 121)))
    frontier, rival = result.frontier.set_index("candidate"), result.summary.iloc[1]
    reference = frontier.loc["baseline"].query("target == 0.95").iloc[0]
    curve = frontier.loc["pooled"]
    stock = np.interp(reference["fill_rate"], curve["fill_rate"], curve["stock_value"])
    assert rival["stock_ratio"] == pytest.approx(stock / reference["stock_value"])
    assert rival["stock_ratio_low"] < rival["stock_ratio"] < rival["stock_ratio_high"]


def test_classes_and_items_add_up_to_the_summary(backtest, inputs_of, lumpy):
    result = backtest(inputs_of(lumpy))
    whole = result.summary.set_index("candidate")[["demand", "stock_value"]]
    for table in (result.classes, result.items):
        pd.testing.assert_frame_equal(table.groupby("candidate")[list(whole)].sum(), whole)


def test_a_lead_time_longer_than_the_test_is_not_reported_as_a_result(backtest, inputs_of, lumpy):
    result = backtest(inputs_of(lumpy[:3], lead_time_days=[30, 400, 60]))
    assert set(result.items["item"]) == {"0", "2"}
    assert "no order could arrive" in " ".join(map(str, result.notes))
    with pytest.raises(InputError, match="no order could arrive"):
        backtest(inputs_of(lumpy), lead_time="2y")


def test_a_history_shorter_than_the_test_is_refused(backtest, inputs_of, lumpy):
    with pytest.raises(InputError, match="--test-periods"):
        backtest(inputs_of(lumpy), test_periods=48)


def test_unknown_periods_are_left_out_of_the_figures(backtest, inputs_of):
    result = backtest(inputs_of([[5] * 20 + [np.nan, 5, np.nan, 5]]), test_periods=6)
    assert result.summary["demand"].tolist() == [10, 10]


def test_no_demand_gives_a_verdict_and_no_figures(backtest, inputs_of):
    assert "no demand" in str(backtest(inputs_of(np.zeros((2, 24)))).verdict)


def test_blocks_change_nothing(backtest, inputs_of, lumpy, monkeypatch):
    whole = backtest(inputs_of(lumpy), test_periods=4)
    monkeypatch.setattr(blocks, "BLOCK_ITEMS", 50)
    pd.testing.assert_frame_equal(backtest(inputs_of(lumpy), test_periods=4).items, whole.items)


@pytest.mark.parametrize(
    "times",
    [
        {"lead_time": "10d"},
        {"lead_time": "45d", "policy": "qr"},
        {"review_period": "1w"},
        {"review_period": "45d"},
        {"lead_time": "45d", "lead_time_std": "3d"},
    ],
)
def test_parts_of_a_period_do_not_cost_the_promised_service(backtest, inputs_of, times):
    inputs = inputs_of(np.random.default_rng(0).poisson(20, (60, 120)))
    settings = {"policy": "rt", "service_level": 0.95, "targets": [0.95], "replan_every": "3y"}
    result = backtest(inputs, test_periods=36, **settings | times)
    assert result.summary["cycle_service"][1] == pytest.approx(0.95, abs=0.025)
    assert "are rounded" in " ".join(map(str, result.notes))


def test_the_ratio_by_value_is_read_off_the_frontier_by_value(backtest, inputs_of, lumpy):
    result = backtest(inputs_of(lumpy, unit_cost=np.geomspace(1, 1000, 120)))
    frontier, rival = result.frontier.set_index("candidate"), result.summary.iloc[1]
    reference = frontier.loc["baseline"].query("target == 0.95").iloc[0]
    curve = frontier.loc["pooled"]
    stock = np.interp(reference["value_fill_rate"], curve["value_fill_rate"], curve["stock_value"])
    ratio = rival["value_stock_ratio"]
    assert ratio == pytest.approx(stock / reference["stock_value"])
    assert rival["value_stock_ratio_low"] < ratio < rival["value_stock_ratio_high"]
    assert ratio != pytest.approx(rival["stock_ratio"])


def test_levels_that_serve_less_than_the_baseline_ever_does_get_no_ratio(backtest, inputs_of):
    inputs = inputs_of(np.random.default_rng(0).poisson(20, (5, 36)), current_max=45)
    current = backtest(inputs, policy="rt").summary.set_index("candidate").loc["current"]
    assert 0 < current["fill_rate"] < 0.5
    assert np.isnan(current["stock_ratio"])


def test_a_current_maximum_below_the_minimum_leaves_the_minimum(backtest, inputs_of, lumpy):
    def current(**levels):
        return backtest(inputs_of(lumpy, **levels), ["moments"], method="textbook", test_periods=4)

    unset, equal = current(current_min=5, current_max=0), current(current_min=5, current_max=5)
    pd.testing.assert_frame_equal(unset.summary, equal.summary)
    assert "a maximum below the minimum" in " ".join(map(str, unset.notes))


def test_deliveries_take_as_long_as_the_receipts_of_the_replayed_periods_show(backtest, inputs_of):
    ordered = pd.date_range("2020-01-01", "2023-12-01", freq="MS")
    slow = ordered >= "2023-01-01"

    def fill_rate(later_days):
        delivered = ordered + pd.to_timedelta(np.where(slow, later_days, 30), "D")
        receipts = pd.DataFrame({"item": "0", "order_date": ordered, "delivery_date": delivered})
        inputs = inputs_of(np.full((1, 48), 100), tables={"receipts": receipts})
        return backtest(inputs, policy="rt").summary["fill_rate"][1]

    assert fill_rate(30) > 0.95
    assert fill_rate(120) < 0.6


def test_a_review_period_longer_than_the_replay_gets_a_warning(backtest, inputs_of, lumpy):
    def warned(review_period):
        notes = backtest(inputs_of(lumpy[:5]), policy="rt", review_period=review_period).notes
        return any(note.warning and "outlasts the replay" in str(note) for note in notes)

    assert (warned("2y"), warned("3m")) == (True, False)


def test_a_period_out_of_stock_uses_stock_all_the_same(backtest, inputs_of):
    # At a level of 25, each month closes with nothing left and 5 short, also after the gap.
    inputs = inputs_of([[10] * 20 + [np.nan, 10, 10, 10]], current_max=25)
    summary = backtest(inputs, test_periods=8).summary.set_index("candidate")
    assert summary.loc["current", ["fill_rate", "stock_units"]].tolist() == [0.5, 0]


def test_under_a_budget_no_more_is_held_than_it_buys(backtest, inputs_of):
    inputs = inputs_of(np.full((4, 30), 10), unit_cost=2.0, shortage_cost=1.0)
    result = backtest(inputs, budget=1e6, lead_time="0d", unmet="lost")
    assert result.summary["fill_rate"][1] == 1
    # Demand costs 80 a month, so 40 a month buys half of it.
    frontier = backtest(inputs, budget=40, lead_time="0d", unmet="lost").frontier
    served = frontier.query("candidate == 'pooled'").set_index("target")["fill_rate"]
    assert served[[20, 40, 60, 80]].tolist() == pytest.approx([0.25, 0.5, 0.75, 1], abs=0.03)


def test_a_catalogue_fill_rate_is_delivered_with_less_stock_than_one_for_each_item(
    backtest, inputs_of
):
    rng = np.random.default_rng(0)
    history = rng.poisson(rng.lognormal(0, 1.2, (200, 1)), (200, 96))
    inputs = inputs_of(history, unit_cost=rng.lognormal(2, 1, 200))
    settings = {"test_periods": 24, "replan_every": "6m", "targets": [0.9]}
    each = backtest(inputs, fill_rate=0.9, **settings).summary.iloc[1]
    pooled = backtest(inputs, catalogue_fill_rate=each["value_fill_rate"], **settings).summary.iloc[
        1
    ]
    assert pooled["value_fill_rate"] == pytest.approx(each["value_fill_rate"], abs=0.02)
    assert pooled["stock_value"] < 0.98 * each["stock_value"]


def test_under_lost_sales_the_cost_rule_comes_near_the_published_optimum(backtest, inputs_of):
    # Zipkin (2008): Poisson 5, lead time 2, holding 1 and a lost sale 9 cost at least 6.09.
    history = np.random.default_rng(0).poisson(5, (150, 84))
    inputs = inputs_of(history, holding_cost_per_year=12, shortage_cost=9)
    result = backtest(inputs, policy="cost", unmet="lost", test_periods=24, refit_every="2y")
    assert 0.96 * 6.09 < result.summary["total_cost_per_year"][1] / 150 / 12 < 1.06 * 6.09


def test_a_plan_knows_when_an_order_is_due_and_not_when_it_will_come(
    backtest, inputs_of, monkeypatch
):
    seen, decide = [], replay.decide

    def spy(problem, scorer, cases, *rest):
        seen.append(cases[0].review.stock.arrivals.entries[1].max(initial=0))
        return decide(problem, scorer, cases, *rest)

    monkeypatch.setattr(replay, "decide", spy)
    backtest(inputs_of(np.full((30, 24), 9)), ["moments"], lead_time_std="1m", test_periods=6)
    assert max(seen) == 1  # placed a period ago, with a lead time of two


@pytest.mark.parametrize("target", [{"order_cost": 20}, {"catalogue_fill_rate": 0.9}])
def test_stores_that_wait_on_disk_and_in_batches_give_the_same(
    backtest, inputs_of, lumpy, monkeypatch, target
):
    def run():
        return backtest(
            inputs_of(lumpy[:20], unit_cost=np.arange(1.0, 21)), test_periods=5, **target
        )

    whole = run()
    monkeypatch.setattr(replay, "_IN_MEMORY", 0)
    monkeypatch.setattr(replay, "_PLANNED_AT_ONCE", 60)
    parted = run()
    for name in "items", "frontier", "openings":
        pd.testing.assert_frame_equal(getattr(parted, name), getattr(whole, name), check_exact=True)


@pytest.mark.parametrize(
    ("target", "kind", "points"),
    [
        ({"match_service": "textbook", "service_level": 0.9}, "match_service", 4),
        ({"match_service": "current"}, "match_service", 1),
        ({"match_stock": True}, "match_stock", 1),
    ],
)
def test_the_baseline_matches_nothing(backtest, inputs_of, lumpy, target, kind, points):
    inputs = inputs_of(lumpy[:30], current_max=8)
    result = backtest(inputs, test_periods=5, **target)
    plain = backtest(inputs, ["moments"], test_periods=5, service_level=target.get("service_level"))
    pd.testing.assert_series_equal(result.summary.iloc[0], plain.summary.iloc[0])
    frontier = result.frontier.query("candidate == 'pooled'")
    assert frontier["target_kind"].tolist() == [kind] * points
    assert frontier["stock_value"].is_monotonic_increasing
    assert "your current levels" in str(result.verdict)
