import numpy as np
import pandas as pd
import pytest

from experiments.backtesting import outcomes, simple_rules

FIGURES = ["value_fill_rate", "fill_rate", "line_fill_rate", "stock_value"]
N_ITEMS, PERIODS = 12, 12
PRICES = np.geomspace(1, 100, N_ITEMS)


def by_hand(history, level_of, months, lead_times, review, moq, pack):
    """Order up to the level at each review, item by item and month by month."""
    sums = np.zeros((len(history), 5))
    for item, (demand, lead_time) in enumerate(zip(history, lead_times, strict=True)):
        net, due = 0, {}
        for now, period in enumerate(range(len(demand) - PERIODS, len(demand))):
            past = demand[:period][-months:]
            level = np.ceil(max(level_of(past.mean(), past.std(ddof=1), lead_time + review), 0))
            if now % review == 0 and (need := level - net - sum(due.values())) > 0:
                due[now + lead_time] = np.ceil(max(need, moq) / pack) * pack
            net += due.pop(now, 0)
            asked = demand[period]
            served, net = min(max(net, 0), asked), net - asked
            if now >= lead_time:
                stock = max(net, 0) / (PERIODS - lead_time)
                sums[item] += asked, served, asked > 0, 0 < asked == served, stock
    asked, served, lines, full, stock = sums.T
    shares = (
        PRICES @ served / (PRICES @ asked),
        served.sum() / asked.sum(),
        full.sum() / lines.sum(),
    )
    return [*shares, PRICES @ stock]


@pytest.mark.parametrize(("review", "moq", "pack"), [(1, 0, 1), (3, 5, 2)])
def test_they_agree_with_a_store_kept_by_hand(backtest, inputs_of, lumpy, review, moq, pack):
    history, lead_times = lumpy[:N_ITEMS], [1, 2, 4] * 4
    days = np.multiply(lead_times, 365.25 / 12)
    inputs = inputs_of(history, unit_cost=PRICES, lead_time_days=days, moq=moq, pack_size=pack)
    table = backtest(inputs, ["moments"], policy="rt", review_period=f"{review}m").simple_rules
    for name, rows in table.query("opening == 'empty'").groupby("rule"):
        row, months = rows.iloc[11], {"all": 99, "2y": 24, "1y": 12}[name.split("_")[1]]

        def level(mean, std, horizon, row=row):
            safety = [row.safety_factor * std * horizon**0.5, row.months_of_cover * mean]
            return mean * horizon + np.nansum(safety) - 1e-9

        expected = by_hand(history, level, months, lead_times, review, moq, pack)
        assert row[FIGURES].tolist() == pytest.approx(expected)
    assert table["rule"].nunique() == 6


def test_with_an_order_cost_they_order_the_economic_quantity(backtest, inputs_of):
    # 120 a year, an order at 20 and holding at 3 make a lot of 40: three orders a year.
    inputs = inputs_of(np.random.default_rng(0).poisson(10, (60, 72)), unit_cost=12.0)
    result = backtest(inputs, test_periods=36, replan_every="1y", order_cost=20, service_level=0.9)
    orders = (
        result.simple_rules.query("opening == 'empty' and fill_rate < 0.999")["orders_per_year"]
        / 60
    )
    assert orders.between(2.7, 3.3).all()
    assert result.summary["orders_per_year"][1] / 60 == pytest.approx(3, abs=0.3)
    assert "Cost of holding and ordering" in str(result.statistics[-1])


def test_they_meet_the_same_late_deliveries_as_the_candidates(backtest, inputs_of):
    inputs = inputs_of(np.full((20, 36), 10), current_max=33)
    result = backtest(inputs, ["moments"], lead_time_std="20d", policy="rt", service_level=0.9)
    rules = result.simple_rules.query("opening == 'empty'")
    current = result.summary.set_index("candidate").loc["current", FIGURES].astype(float)
    assert current["fill_rate"] < 0.95
    assert np.isclose(rules[FIGURES], current).all(axis=1).any()


def test_batches_and_groups_change_no_figure(backtest, inputs_of, lumpy, monkeypatch):
    def run():
        inputs = inputs_of(lumpy[:30], unit_cost=np.arange(1.0, 31))
        return backtest(inputs, ["moments"], test_periods=4, lead_time_std="10d", fill_rate=0.9)

    whole = run()
    monkeypatch.setattr(simple_rules, "_ITEMS_AT_ONCE", 20)
    monkeypatch.setattr(simple_rules, "_CELLS_AT_ONCE", 8000)
    monkeypatch.setattr(outcomes, "_MOST_GROUPS", 7)
    parted = run()
    pd.testing.assert_frame_equal(parted.simple_rules, whole.simple_rules)
    pd.testing.assert_frame_equal(parted.frontier, whole.frontier)
