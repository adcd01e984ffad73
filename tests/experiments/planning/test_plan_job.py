import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from experiments.execution import blocks
from experiments.planning import phrases
from experiments.planning.job import run_plan
from experiments.settings import PlanSettings
from forecasting import phrases as forecast_phrases
from forecasting.calendar import Period
from forecasting.distributions import Normal
from forecasting.errors import InputError
from forecasting.forecaster import Forecaster, Outlook
from forecasting.models import make_forecaster

LEVELS = ["qr_safety_stock", "reorder_point", "lot_size", "rt_safety_stock", "order_up_to"]
NAN = np.nan


def plan(inputs, model="moments", **settings):
    settings = PlanSettings(**{"lead_time": "2m", "model": model} | settings)
    return run_plan(inputs, settings, make_forecaster(model))


def steady(yearly, n_items=1):
    return np.full((n_items, 24), yearly / 12)


def said(result):
    return " ".join(map(str, result.notes))


ODD_HISTORIES = {
    "all zeros": np.zeros((3, 24)),
    "a single sale": [[0] * 10 + [4] + [0] * 13],
    "constant": np.full((1, 24), 5),
    "no history": [[NAN] * 24, [1, 0, 2] * 8],
    "one period": [[3], [0]],
    "fractions and millions": [[0.01, 0, 0.03] * 8, [2e6, 3e6, 1e6] * 8],
}


@pytest.mark.parametrize("method", ["distribution", "textbook"])
@pytest.mark.parametrize("model", ["moments", "auto"])
@pytest.mark.parametrize("history", ODD_HISTORIES.values(), ids=ODD_HISTORIES)
@pytest.mark.parametrize(
    "settings",
    [{}, {"fill_rate": 0.9, "policy": "qr"}, {"budget": 50}, {"lead_time": "0d", "policy": "ss"}],
)
def test_odd_histories_get_finite_levels(inputs_of, history, model, method, settings):
    table = plan(inputs_of(history), model, method=method, **settings).table
    figures = table[[*LEVELS, "order_quantity", "expected_fill_rate", "stockout_chance"]]
    assert (np.isfinite(figures) & (figures >= 0)).all(axis=None)


@pytest.mark.parametrize("policy", ["auto", "qr", "rt", "ss", "cheapest"])
def test_an_item_with_no_demand_is_not_bought(inputs_of, lumpy, policy):
    row = plan(inputs_of(np.vstack([np.zeros(48), lumpy])), "pooled", policy=policy).table.iloc[0]
    assert row["order_quantity"] == 0
    assert phrases.NOT_STOCKED in row["notes"]


def test_a_constant_series_needs_no_safety_stock(inputs_of):
    row = plan(inputs_of(np.full((1, 24), 5)), "auto").table.iloc[0]
    assert (row["order_up_to"], row["rt_safety_stock"]) == (15, 0)


def test_six_yearly_totals_get_a_simpler_model_and_say_so(inputs_of):
    row = plan(inputs_of([[4, 9, 0, 7, 12, 5]], Period.YEAR), "auto", lead_time="1y").table.iloc[0]
    assert forecast_phrases.SIMPLER_MODEL in row["notes"]
    assert 13 < row["order_up_to"] < 40


def test_an_item_with_no_history_borrows_from_the_others(inputs_of, lumpy):
    row = plan(inputs_of(np.vstack([np.full(48, NAN), lumpy])), "pooled").table.iloc[0]
    assert row["order_up_to"] > 0
    assert forecast_phrases.NEW_ITEM in row["notes"]


def test_class_sets_the_service_and_the_textbooks_policy(inputs_of, lumpy):
    table = plan(inputs_of(lumpy), method="textbook").table
    by_class = {"AX": 0.97, "AY": 0.95, "AZ": 0.93, "BX": 0.91, "BY": 0.9, "BZ": 0.89}
    assert table["service_level"].tolist() == [by_class.get(c, 0.85) for c in table["class"]]
    assert ((table["policy"] == "qr") == table["class"].str.endswith("X")).all()
    assert set(table["policy"]) == {"qr", "rt"}


def test_auto_holds_no_lot_of_one_periods_demand_and_leaves_no_lumpy_item_waiting(inputs_of, lumpy):
    inputs = inputs_of(lumpy, unit_cost=1.0)
    pd.testing.assert_frame_equal(plan(inputs).table, plan(inputs, policy="rt").table)
    table = plan(inputs, order_cost=50).table
    assert set(table["policy"][~table["class"].str.endswith("X")]) == {"ss"}


def test_a_column_beats_its_setting(inputs_of, lumpy):
    inputs = inputs_of(lumpy[:2], service_level=[0.6, NAN], lead_time_days=[NAN, 10])
    table = plan(inputs, fill_rate=0.99, lead_time="90d").table
    assert table["lead_time_days"].tolist() == pytest.approx([90, 10])
    assert table["service_level"][0] == 0.6
    assert table["target_fill_rate"].tolist() == pytest.approx([NAN, 0.99], nan_ok=True)


@given(
    policy=st.sampled_from(["qr", "rt", "ss"]),
    on_hand=st.integers(-5, 60),
    moq=st.integers(0, 30),
    pack=st.integers(0, 12),
)
def test_an_order_meets_the_terms_and_restores_the_position(inputs_of, policy, on_hand, moq, pack):
    inputs = inputs_of([[9, 4, 12, 7] * 3], on_hand=on_hand, on_order=3, moq=moq, pack_size=pack)
    row = plan(inputs, policy=policy).table.iloc[0]
    position, order = on_hand + 3, row["order_quantity"]
    due = position < row["order_up_to"] if policy == "rt" else position <= row["reorder_point"]
    assert (order > 0) == due
    if due:
        assert order >= moq
        assert order % max(pack, 1) == 0
        assert position + order >= row["reorder_point" if policy == "qr" else "order_up_to"]


def test_open_orders_count_once_and_late_ones_are_reported(inputs_of):
    orders = pd.DataFrame({"item": "0", "due": pd.to_datetime(["2021-06-01", "2022-02-10"])})
    tables = {"open_orders": orders.assign(quantity=[4.0, 6.0])}
    result = plan(inputs_of(steady(120), tables=tables, on_hand=5, on_order=10), policy="rt")
    assert result.table.loc[0, ["position", "order_quantity"]].tolist() == [15, 15]
    assert "due before 2022-01-01, taken to arrive now: 1" in said(result)


def test_without_a_lead_time_it_asks_for_one(inputs_of):
    with pytest.raises(InputError, match="--lead-time"):
        plan(inputs_of(steady(12)), lead_time=None)


def test_one_item_without_a_lead_time_does_not_stop_the_batch(inputs_of):
    table = plan(inputs_of(steady(12, 3), lead_time_days=[30, NAN, 90]), lead_time=None).table
    assert table["lead_time_days"][1] == pytest.approx(60)
    assert phrases.TYPICAL_LEAD_TIME in table["notes"][1]


def test_receipts_replace_the_stated_lead_time_only_where_they_bear(inputs_of):
    ordered = pd.date_range("2020-01-01", periods=12, freq="MS")
    delivered = ordered + pd.to_timedelta([150, 210] * 6, "D")
    receipts = pd.DataFrame({"item": "0", "order_date": ordered, "delivery_date": delivered})
    inputs = inputs_of(steady(120, 2), tables={"receipts": receipts}, lead_time_days=30)
    table = plan(inputs).table
    assert table["lead_time_days"].tolist() == pytest.approx([180, 30], rel=0.1)
    assert table["rt_safety_stock"][0] > 5 > table["rt_safety_stock"][1]


def test_costs_give_the_economic_lot_and_period(inputs_of):
    inputs = inputs_of(steady(1000), holding_cost_per_year=10, order_cost=50)
    row = plan(inputs, method="textbook", policy="qr").table.iloc[0]
    assert row[["lot_size", "review_period_days"]].tolist() == pytest.approx([100, 36.5])
    costs = row[["ordering_cost_per_year", "holding_cost_per_year"]]
    assert costs.tolist() == pytest.approx([500, 500])


def test_a_production_rate_gives_the_finite_rate_lot(inputs_of):
    costs = {"holding_cost_per_year": 10, "order_cost": 50}
    inputs = inputs_of(steady(1000, 2), production_rate_per_year=[4000 / 3, 900], **costs)
    table = plan(inputs).table
    assert table["lot_size"].tolist() == pytest.approx([200, 100])
    assert phrases.SLOW_PRODUCTION in table["notes"][1]


def test_price_breaks_change_the_lot_and_its_price(inputs_of):
    breaks = pd.DataFrame({"item": "0", "min_quantity": [500.0, 100], "unit_cost": [38.0, 40]})
    inputs = inputs_of(steady(500, 2), tables={"price_breaks": breaks}, unit_cost=42, order_cost=90)
    table = plan(inputs, policy="qr").table
    assert table["lot_size"].tolist() == pytest.approx([100, 92.582], abs=1e-3)
    assert table["unit_cost"].tolist() == [40, 42]


def test_welch_shares_out_a_cap_on_orders(inputs_of):
    yearly = np.array([12000, 6000, 1200, 600, 120]) + 1e-6
    inputs = inputs_of(steady(yearly[:, None], 5), holding_cost_per_year=400, order_cost=1)
    table = plan(inputs, max_orders_per_year=60, policy="qr", method="textbook").table
    assert table["lot_size"].to_numpy() == pytest.approx(4.2849 * np.sqrt(yearly), rel=1e-4)
    assert table["orders_per_year"].sum() == pytest.approx(60)


def test_a_suppliers_items_share_a_cycle_and_join_its_orders(inputs_of):
    columns = {"supplier": ["A", "A", "B"], "holding_cost_per_year": 1, "on_hand": [0, 45, 45]}
    inputs = inputs_of(steady(120, 3), **columns)
    table = plan(inputs, supplier_order_cost=30, lead_time="3m", method="textbook").table
    years = np.sqrt(2 * 30 / np.array([240, 240, 120]))
    assert table["review_period_days"].to_numpy() == pytest.approx(365 * years)
    assert (table["reorder_point"] == 30).all()
    assert (table["order_quantity"] > 0).tolist() == [True, True, False]


def test_routes_pick_lead_times_and_are_compared(inputs_of):
    history = np.array([[3, 9, 4, 8, 6, 7]] * 2)
    inputs = inputs_of(history, Period.YEAR, route=["Tender", "by boat"], unit_cost=100)
    routes = {"request": "365d", "tender": ["500d", "320d"]}
    settings = {"method": "textbook", "service_level": 0.95, "order_cost": 20}
    result = plan(inputs, routes=routes, compare_routes=True, lead_time="9d", **settings)
    assert result.table["lead_time_days"].tolist() == pytest.approx([820, 9])
    assert "'by boat'" in said(result)
    years = np.array([1, 820 / 365] * 2)
    points = stats.norm.ppf(0.95, history.mean() * years, history[0].std(ddof=1) * np.sqrt(years))
    table = result.routes
    assert table["reorder_point"].tolist() == np.ceil(points).tolist()
    qr_is_cheaper = table["qr_cost_per_year"] < table["rt_cost_per_year"]
    assert ((table["cheaper_policy"] == "qr") == qr_is_cheaper).all()


def test_cheapest_takes_the_policy_of_lower_cost(inputs_of, lumpy):
    table = plan(inputs_of(lumpy, unit_cost=30), "pooled", policy="cheapest", order_cost=5).table
    least = table[["qr_cost_per_year", "rt_cost_per_year"]].min(axis=1)
    assert table["total_cost_per_year"].tolist() == least.tolist()
    assert set(table["policy"]) == {"qr", "rt"}


@pytest.mark.parametrize("budget", [0, 2000, 30_000])
def test_a_budget_is_spent_on_ranked_purchases_and_not_passed(inputs_of, lumpy, budget):
    rng = np.random.default_rng(1)
    columns = {"unit_cost": rng.lognormal(3, 1, 120), "on_hand": rng.integers(0, 4, 120)}
    result = plan(inputs_of(lumpy, moq=rng.choice([0, 5], 120), **columns), "pooled", budget=budget)
    assert 0.99 * budget <= result.metrics["order_value"] <= budget
    bought = result.purchases.groupby("item")["quantity"].sum()
    assert bought.to_dict() == result.orders.set_index("item")["order_quantity"].to_dict()
    assert result.purchases["benefit_per_cost"].is_monotonic_decreasing


def test_a_floor_holds_for_every_item_or_the_budget_is_refused(inputs_of, lumpy):
    inputs = inputs_of(lumpy, unit_cost=np.geomspace(1, 1000, 120))
    settings = {"weigh_by": "units", "min_service_level": 0.7}
    table = plan(inputs, "pooled", catalogue_fill_rate=0.5, **settings).table
    assert (table["expected_cycle_service"] >= 0.7).all()
    with pytest.raises(InputError, match="Raise the budget or lower the floor"):
        plan(inputs, "pooled", budget=10, **settings)


def test_one_fill_rate_for_the_catalogue_needs_less_stock_than_for_each_item(inputs_of, lumpy):
    inputs = inputs_of(lumpy, unit_cost=np.geomspace(1, 1000, 120))
    each = plan(inputs, "pooled", fill_rate=0.9).metrics
    pooled = plan(inputs, "pooled", catalogue_fill_rate=each["expected_value_fill_rate"]).metrics
    assert pooled["expected_value_fill_rate"] == pytest.approx(
        each["expected_value_fill_rate"], abs=0.005
    )
    assert pooled["stock_value"] < 0.95 * each["stock_value"]


def test_the_cost_policy_asks_for_its_costs(inputs_of):
    with pytest.raises(InputError, match="shortage_cost"):
        plan(inputs_of(steady(12), unit_cost=3), policy="cost")


def test_with_lost_sales_the_cost_policy_orders_only_for_the_period_served(inputs_of):
    inputs = inputs_of(steady(120), holding_cost_per_year=1, shortage_cost=5, on_hand=0)
    orders = [
        plan(inputs, policy="cost", unmet=unmet).table["order_quantity"][0]
        for unmet in ("backorder", "lost")
    ]
    assert orders == [30, 10]


@pytest.mark.parametrize("settings", [{}, {"budget": 5000, "lead_time_std": "9d"}])
def test_blocks_change_nothing(inputs_of, lumpy, monkeypatch, settings):
    inputs = inputs_of(lumpy, unit_cost=np.geomspace(1, 1000, 120))
    whole = plan(inputs, "pooled", **settings).table
    monkeypatch.setattr(blocks, "BLOCK_ITEMS", 50)
    pd.testing.assert_frame_equal(plan(inputs, "pooled", **settings).table, whole)


def test_a_projected_order_reports_the_long_run_and_not_todays_empty_store(inputs_of):
    history = np.random.default_rng(0).poisson(20, (30, 60))
    inputs = inputs_of(history, unit_cost=12, shortage_cost=5, on_hand=0)
    table = plan(inputs, "pooled", policy="cost", unmet="lost").table
    # Replayed on such demand, the rule fills 99.5% and holds 13.3 units an item.
    assert table["expected_fill_rate"].mean() == pytest.approx(0.995, abs=0.01)
    assert table["expected_stock"].mean() == pytest.approx(13.3, rel=0.2)


@pytest.mark.parametrize("price", [5.0, 20.0])
def test_a_budget_pays_the_price_that_an_orders_size_earns(inputs_of, lumpy, price):
    breaks = pd.DataFrame({"item": map(str, range(120)), "min_quantity": 4.0, "unit_cost": price})
    inputs = inputs_of(lumpy, tables={"price_breaks": breaks}, unit_cost=10)
    result = plan(inputs, "pooled", budget=3000, policy="rt")
    assert 2950 <= result.metrics["order_value"] <= 3000
    assert result.purchases["cost"].sum() == pytest.approx(result.metrics["order_value"])


def test_what_is_allocated_to_an_item_with_no_demand_yet_is_ordered(inputs_of, lumpy):
    result = plan(inputs_of(np.vstack([np.zeros(48), lumpy])), "pooled", policy="qr", budget=1e9)
    assert set(result.purchases["item"]) == set(result.orders["item"])


@pytest.mark.parametrize("terms", [{"moq": 250}, {"pack_size": 125}])
def test_a_tier_is_weighed_at_the_least_order_that_can_be_placed(inputs_of, terms):
    breaks = pd.DataFrame({"item": ["0"], "min_quantity": 375.0, "unit_cost": 39.5})
    inputs = inputs_of(steady(1200), tables={"price_breaks": breaks}, unit_cost=40, **terms)
    lots = np.arange(terms.get("moq", 125), 2000, terms.get("pack_size", 1))
    prices = np.where(lots >= 375, 39.5, 40)
    cost = prices * 1200 + 70 * 1200 / lots + 0.25 * prices * lots / 2
    assert plan(inputs, policy="qr", order_cost=70).table["lot_size"][0] == lots[cost.argmin()]


@pytest.mark.parametrize("policy", ["qr", "rt", "auto"])
def test_a_cap_on_orders_is_used_in_full_and_not_passed(inputs_of, lumpy, policy):
    inputs = inputs_of(lumpy * 1.001, unit_cost=np.geomspace(1, 1000, 120))
    table = plan(inputs, max_orders_per_year=700, policy=policy, method="textbook").table
    assert table["orders_per_year"].sum() == pytest.approx(700)


def test_a_fill_rate_that_the_catalogue_cannot_reach_is_reported(inputs_of, lumpy):
    inputs = inputs_of(lumpy, fill_rate=[0.5] * 119 + [NAN])
    assert "misses its target" in said(plan(inputs, "pooled", catalogue_fill_rate=0.95))
    assert "misses" not in said(plan(inputs_of(lumpy), "pooled", catalogue_fill_rate=0.95))


def test_prices_that_are_all_zero_are_no_prices(inputs_of):
    assert "counted in units" in said(plan(inputs_of(steady(12, 2), unit_cost=0)))


@pytest.mark.parametrize(
    ("setting", "useful_with"),
    [
        ({"min_service_level": 0.5}, {"budget": 100}),
        ({"weigh_by": "units"}, {"catalogue_fill_rate": 0.9}),
        ({"routes": {"tender": "2y"}}, {"compare_routes": True}),
        ({"class_service_levels": {"A": 0.6}, "fill_rate": 0.9}, {"fill_rate": None}),
    ],
)
def test_a_setting_with_no_effect_is_reported(inputs_of, setting, useful_with):
    inputs = inputs_of(steady(12))
    assert f"{next(iter(setting))} has no effect" in said(plan(inputs, **setting))
    assert "no effect" not in said(plan(inputs, **setting | useful_with))


@pytest.mark.parametrize(
    ("lead_time", "shortage_cost", "optimum"), [(1, 4, 4.04), (4, 9, 6.84), (3, 39, 10.04)]
)
def test_the_cost_of_lost_sales_is_stated_near_the_published_optimum(
    inputs_of, lead_time, shortage_cost, optimum
):
    # Zipkin (2008), for Poisson demand of 5 a period and a holding cost of 1.
    history = np.random.default_rng(0).poisson(5, (60, 240))
    inputs = inputs_of(history, holding_cost_per_year=12, shortage_cost=shortage_cost)
    table = plan(inputs, policy="cost", unmet="lost", lead_time=f"{lead_time}m").table
    assert table["total_cost_per_year"].mean() / 12 == pytest.approx(optimum, rel=0.1)


def test_the_holding_weight_rises_with_how_long_leftovers_stay(inputs_of):
    def weight(history):
        inputs = inputs_of(history, holding_cost_per_year=12, shortage_cost=9)
        notes = plan(inputs, policy="cost", unmet="lost", lead_time="0d").notes
        return next(note.values["weight"] for note in notes if "weight" in note.values)

    rng = np.random.default_rng(0)
    # With no lead time and a right forecast, the newsvendor is optimal: the weight is 1.
    assert weight(rng.poisson(30, (300, 78))) == pytest.approx(1, abs=0.2)
    assert weight(rng.poisson(np.linspace(60, 2, 78), (300, 78))) > 2


def test_a_model_that_forecasts_no_number_is_named_with_the_item(inputs_of):
    class Careless(Forecaster):
        def _outlook(self, evidence):
            rate = np.array([1, NAN])
            return Outlook(
                lambda h: Normal(rate * h, h, evidence.panel.whole), np.array(["odd"] * 2)
            )

    with pytest.raises(InputError, match="the model odd forecasts nan for '1'"):
        run_plan(inputs_of(steady(12, 2)), PlanSettings(lead_time="1m"), Careless())
