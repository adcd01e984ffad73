"""Item A sells 100 a month. Lead time and review period are a month each, so its level is 200."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import orderpoint
from experiments.planning import phrases
from experiments.planning.job import run_plan
from experiments.settings import PlanSettings
from forecasting.models import make_forecaster
from orderpoint.reading import periods

TODAY = pd.Timestamp("2026-03-20")
MONTHS = pd.date_range("2025-03-01", periods=12, freq="MS")
STEADY = pd.DataFrame({"item": "A", "date": MONTHS, "quantity": 100})


@pytest.fixture(autouse=True)
def _real_date(monkeypatch):
    monkeypatch.setattr(periods, "real_date", lambda: date(2026, 3, 20))


def day(ahead):
    return TODAY + pd.Timedelta(days=ahead)


def plan(demand=STEADY, orders=None, stock=None, **given):
    usual = {"lead_time": "1m", "review_period": "1m", "policy": "rt", "model": "moments"}
    if orders is not None:
        rows = [("A", day(ahead), quantity) for ahead, quantity in orders.items()]
        given["open_orders"] = pd.DataFrame(rows, columns=["item", "due", "quantity"])
    if stock is not None:
        given["items"] = pd.DataFrame([{"item": "A", "unit_cost": 2} | stock])
    return orderpoint.plan(demand, **usual | {"today": TODAY, "tracking": False} | given)


def row(*arguments, **given):
    return plan(*arguments, **given).table.iloc[0]


def warnings_of(result):
    return " ".join(str(note) for note in result.notes if note.warning)


def test_an_old_history_without_a_day_gets_a_warning():
    assert "today" in warnings_of(plan(STEADY[:6], today=None))
    assert "the day after the history" not in warnings_of(plan(today=None))
    assert row(STEADY[:6], today=None)["plan_date"] == pd.Timestamp("2025-09-01")


@pytest.mark.parametrize("model", ["moments", "auto"])
def test_an_old_history_is_bridged(model):
    figures = row(STEADY[:6], {2: 300}, {"on_hand": 50}, model=model)
    assert figures["stockout_chance"] < 0.05
    assert figures["order_up_to"] == pytest.approx(200, abs=2)


@pytest.mark.parametrize(("due_in", "risk"), [(2, 0), (5, 1), (25, 1)])
def test_risk_counts_to_the_day(due_in, risk):
    assert row(orders={due_in: 300}, stock={"on_hand": 10})["stockout_chance"] == risk


def test_the_season_counts_from_today():
    months = pd.date_range("2020-01-01", "2025-09-01", freq="MS")
    rows = [
        (f"P{n}", m, (20 + n) * (3 if m.month in (1, 2) else 1)) for m in months for n in range(30)
    ]
    demand = pd.DataFrame(rows, columns=["item", "date", "quantity"])
    quiet, busy = (
        row(demand, model="auto", today=today)["forecast_mean"]
        for today in ("2025-10-01", "2026-01-01")
    )
    assert busy > 1.5 * quiet


@pytest.mark.parametrize("on_hand", [50, 150])
def test_an_order_due_in_ten_months_does_not_hide_a_shortage(on_hand):
    result = plan(orders={300: 600}, stock={"on_hand": on_hand})
    assert phrases.EXPEDITE in result.table["notes"][0]
    assert result.table["stockout_chance"][0] == 1
    action = result.actions.iloc[0]
    assert (action["action"], action["due"], action["quantity"]) == ("expedite", day(300), 600)
    assert abs(action["needed_by"] - day(on_hand * 0.305)) <= pd.Timedelta(days=1)
    assert 0 < action["value"] <= 2 * 600


@pytest.mark.parametrize(
    ("on_hand", "orders", "expected"),
    [
        (100, {0: 100}, {}),
        (150, {20: 50}, {}),
        (800, {10: 100}, {"defer": 100}),
        (3000, {10: 100}, {"cancel": 100}),
        (100, {10: 10_000}, {"cancel": 10_000 - 2500}),
        (100, {-200: 100}, {"confirm": 100}),
        (100, {-20: 100}, {}),
    ],
)
def test_open_orders_are_deferred_cancelled_or_confirmed(on_hand, orders, expected):
    actions = plan(orders=orders, stock={"on_hand": on_hand}).actions
    assert dict(zip(actions["action"], actions["quantity"], strict=True)) == expected
    assert actions["value"].tolist() == [2 * quantity for quantity in expected.values()]


def test_a_deferred_order_is_needed_a_lead_time_after_the_level_is_reached():
    actions = plan(orders={10: 100}, stock={"on_hand": 800}).actions
    assert actions["needed_by"].tolist() == [pd.Timestamp("2026-10-20")]


@pytest.mark.parametrize("stock", [{"on_hand": 10}, {"on_hand": 0, "backorders": 30}])
def test_an_overdue_order_is_chased_when_stock_runs_out(stock):
    action = plan(orders={-20: 300}, stock=stock).actions.iloc[0]
    assert (action["action"], action["needed_by"]) == ("expedite", TODAY)


def test_odd_orders_are_flagged_on_their_row():
    assert phrases.LONG_OVERDUE in row(orders={-200: 100}, stock={"on_hand": 100})["notes"]
    assert phrases.HUGE_OPEN_ORDER in row(orders={10: 10_000}, stock={"on_hand": 100})["notes"]
    result = plan(STEADY.assign(quantity=2), stock={"on_hand": 0, "moq": 1000})
    assert "1,000 of 'A'" in warnings_of(result)
    assert phrases.LARGE_MINIMUM in result.table["notes"][0]


def test_the_projection_is_that_worked_by_hand():
    result = plan(orders={12: 70}, stock={"on_hand": 120}, today="2026-03-01")
    table = result.projection.set_index("date")
    assert table.index.tolist() == pd.date_range("2026-03-01", periods=12, freq="MS").tolist()
    assert table["demand"].tolist() == pytest.approx([100] * 12)
    assert table["orders"].tolist() == pytest.approx([10, *[100] * 11])
    assert table["arrivals"].tolist() == pytest.approx([0, 80, *[100] * 10])
    assert table["stock"].tolist() == pytest.approx([20, *[0] * 11], abs=1e-6)
    assert table["order_value"].tolist() == pytest.approx(2 * table["orders"])


def test_the_projection_plays_every_review_of_a_period():
    given = {"lead_time": "0.5m", "review_period": "0.25m", "today": "2026-03-01"}
    table = plan(orders={8: 25}, stock={"on_hand": 25}, **given).projection
    assert table["arrivals"].tolist() == pytest.approx([75, *[100] * 11])
    assert table["stock"].tolist() == pytest.approx([0] * 12, abs=1e-6)


def test_the_projection_does_not_order_lost_sales_again():
    table = plan(stock={"on_hand": 0}, lead_time="3m", unmet="lost", today="2026-03-01").projection
    assert table["orders"][:6].tolist() == pytest.approx([400, 0, 0, 0, 100, 100])
    assert table["stock"][:8].tolist() == pytest.approx([0, 0, 0, 300, 200, 100, 0, 0], abs=1e-6)


def test_the_projection_starts_with_the_rest_of_this_period():
    first = plan(stock={"on_hand": 200}).projection.iloc[0]
    assert (first["date"], first["demand"]) == (TODAY, pytest.approx(100 * 12 / 31))
    assert plan(projection_horizon="0d").projection is None


@pytest.mark.parametrize("policy", ["rt", "qr", "ss"])
def test_rare_demand_is_projected_to_be_reordered_as_it_is_used(policy):
    rng = np.random.default_rng(0)
    months = pd.date_range(end=MONTHS[-1], periods=60, freq="MS")
    demand = pd.MultiIndex.from_product([range(80), months], names=["item", "date"]).to_frame(False)
    demand["quantity"] = rng.poisson(0.1, len(demand))
    result = plan(demand, model="pooled", policy=policy, fill_rate=0.95, today=None)
    totals = result.projection.groupby("date")[["orders", "demand"]].sum()
    assert totals["orders"].iloc[0] == pytest.approx(result.metrics["order_units"])
    assert totals["orders"][1:].to_numpy() == pytest.approx(totals["demand"][:-1], rel=0.35)
    assert totals["orders"][1:].sum() == pytest.approx(totals["demand"][:-1].sum(), rel=0.08)


def run_every(days, review_period, carried=True):
    """Half a year of plans whose orders are placed, with 100 used evenly each month."""
    previous, position, orders, least = None, 0.0, {}, np.inf
    for ahead in range(0, 182, days):
        stock = {"on_hand": 0, "on_order": round(position)}
        result = plan(stock=stock, today=day(ahead), previous=previous, review_period=review_period)
        previous = result.table if carried else None
        least = min(least, position) if len(orders) > 1 else least
        if quantity := result.table["order_quantity"][0]:
            orders[ahead] = quantity
        position += quantity - 100 * days / 30.6
    return orders, least


def test_running_the_plan_more_often_does_not_order_more_often():
    assert list(run_every(14, "3m")[0]) == [0, 98]
    assert len(run_every(14, "3m", carried=False)[0]) == 13


def test_a_review_between_two_weekly_plans_does_not_run_the_stock_out():
    orders, least_position = run_every(7, "1m")
    assert len(orders) == 6
    assert least_position == pytest.approx(100, abs=3)  # the demand of the lead time


def test_a_column_carries_the_next_review(inputs_of):
    reviews = pd.to_datetime(["2021-04-01", "2021-01-01", None])
    inputs = inputs_of(np.full((3, 12), 10), next_review=reviews)
    settings = PlanSettings(lead_time="1m", review_period="6m", policy="rt")
    table = run_plan(inputs, settings, make_forecaster("moments")).table
    assert table["order_quantity"].tolist() == [0, 70, 70]
    assert table["next_review"].dt.month.tolist() == [4, 7, 7]


def test_a_column_carries_the_last_review(inputs_of):
    reviews = pd.to_datetime(["2020-10-01", "2020-07-01", None])
    inputs = inputs_of(np.full((3, 12), 10), last_review=reviews)
    settings = PlanSettings(lead_time="1m", review_period="6m", policy="rt")
    table = run_plan(inputs, settings, make_forecaster("moments")).table
    assert table["order_quantity"].tolist() == [0, 70, 70]
    assert table["next_review"].dt.month.tolist() == [4, 7, 7]
    assert table["last_review"].dt.month.tolist() == [10, 1, 1]


def test_a_plan_made_twice_on_one_day_is_the_same():
    plan(stock={"on_hand": 200}, out="out")
    given = {"stock": {"on_hand": 90}, "previous": "out/plan.csv", "out": "out"}
    plan(today=day(23), **given)
    first, second = (row(today=day(32), **given) for _ in range(2))
    assert first["order_quantity"] == pytest.approx(110 + 20, abs=3)  # to last 36 days, not 30
    assert first["next_review"] == pd.Timestamp("2026-05-20")
    pd.testing.assert_series_equal(first, second)


def test_a_previous_plan_of_a_later_day_gets_a_warning():
    assert "after the day of this one" in warnings_of(plan(previous=plan(today=day(7)).table))


@pytest.mark.parametrize(("review_period", "warned"), [("1d", True), ("7d", False)])
def test_plans_too_far_apart_for_their_levels_get_a_warning(review_period, warned):
    first = plan(review_period=review_period).table
    later = plan(review_period=review_period, previous=first, today=day(7))
    assert ("look at the stock than the 7 days" in warnings_of(later)) == warned


@pytest.mark.parametrize("ahead", [0, 7])
def test_an_order_that_was_not_placed_is_proposed_again(ahead):
    settings = {"review_period": "6m", "out": "out"}
    plan(stock={"on_hand": 100}, **settings)
    settings |= {"previous": "out/plan.csv", "today": day(ahead)}
    assert row(stock={"on_hand": 100}, **settings)["order_quantity"] >= 600
    placed = row(stock={"on_hand": 90, "on_order": 600}, **settings)
    assert placed["order_quantity"] == 0
    assert phrases.WAITS_FOR_REVIEW in placed["notes"]


def test_known_demand_uses_up_its_periods_forecast_and_adds_the_rest(inputs_of):
    dates = pd.to_datetime(["2021-01-11", "2021-01-11", "2021-09-01"])
    known = pd.DataFrame({"item": ["0", "1", "2"], "date": dates, "quantity": [900.0, 80, 900]})
    status = [None, None, None, "blocked"]
    inputs = inputs_of(
        np.full((4, 12), 100),
        tables={"known_demand": known},
        on_hand=[200] * 3 + [-5],
        no_order=status,
    )
    result = run_plan(inputs, PlanSettings(lead_time="1m"), make_forecaster("moments"))
    assert result.table["order_quantity"].tolist() == [800, 0, 0, 0]
    assert result.table["stockout_chance"].tolist()[:3] == [1, 0, 0]
    assert result.table["notes"][3] == phrases.NOT_ORDERED["blocked"]
    totals = result.projection.groupby("item", observed=True)["demand"].sum()
    assert totals.tolist() == pytest.approx([2000, 1200, 2000, 1200])


def test_the_plan_says_how_the_previous_one_did():
    before = plan(STEADY[:11], stock={"on_hand": 100}, today="2026-02-01").table
    demand = STEADY.assign(quantity=[100] * 11 + [125])
    stock = {"on_hand": 0, "backorders": 25, "on_order": 100}
    result = plan(demand, stock=stock, previous=before, today="2026-03-01")
    figures = result.follow_up.set_index("measure")
    assert figures.loc["fill_rate"].tolist() == pytest.approx([1, 0.8])
    assert figures.loc["demand_value"].tolist() == pytest.approx([200, 250])
    assert figures.loc["stock_units"].tolist() == pytest.approx([0, 0])
    assert "fill rate by units: 100.0% and 80.0%" in repr(result)
