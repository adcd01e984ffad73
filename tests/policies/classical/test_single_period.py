import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from policies import classical
from policies.errors import PolicyError

tables = st.dictionaries(st.integers(0, 30), st.integers(1, 9), min_size=1, max_size=6)
holding_costs, shortage_costs = st.floats(0.1, 10), st.floats(0, 100)


def demand_of(table):
    weights = np.array(list(table.values()))
    return classical.discrete_demand(values=list(table), chances=weights / weights.sum())


def assert_cheapest(best, table, cost):
    means = [
        np.average([cost(s, d) for d in table], weights=list(table.values())) for s in range(32)
    ]
    assert means[int(best.level[0])] == pytest.approx(min(means), abs=1e-6)
    assert best.cost[0] == pytest.approx(min(means), abs=1e-6)


@given(tables, holding_costs, shortage_costs)
def test_newsvendor_by_brute_force(table, over, under):
    best = classical.newsvendor(demand=demand_of(table), underage_cost=under, overage_cost=over)
    assert_cheapest(best, table, lambda s, d: over * max(s - d, 0) + under * max(d - s, 0))


@given(tables, holding_costs, shortage_costs)
def test_calendar_by_brute_force(table, h, p):
    best = classical.calendar_stock(demand=demand_of(table), holding_cost=h, shortage_cost=p)
    assert_cheapest(best, table, lambda s, d: h * (s + max(s - d, 0)) / 2 + p * max(d - s, 0))


@given(tables, holding_costs, shortage_costs)
def test_timed_calendar_by_brute_force(table, h, p):
    def cost(s, d):
        return h * (s - d / 2) if d <= s else (h * s**2 + p * (d - s) ** 2) / (2 * d)

    best = classical.timed_calendar_stock(demand=demand_of(table), holding_cost=h, backorder_cost=p)
    assert_cheapest(best, table, cost)


def test_timed_calendar_solves_items_together():
    values, chances = [[0, 0], [1, 2], [3, 900]], [0.5, 0.5]
    costs = {"holding_cost": 1, "backorder_cost": 4}
    together, *alone = (
        classical.timed_calendar_stock(
            demand=classical.discrete_demand(values=rows, chances=chances), **costs
        ).level.tolist()
        for rows in (values, *values)
    )
    assert [[level] for level in together] == alone


def test_a_normal_newsvendor_by_brute_force():
    outcomes = stats.norm(100, 20).ppf((np.arange(4000) + 0.5) / 4000)
    levels = np.arange(90, 140, 0.1)[:, None]
    costs = np.maximum(2 * (levels - outcomes), 7 * (outcomes - levels)).mean(axis=1)
    demand = classical.normal_demand(mean=100, std=20)
    best = classical.newsvendor(demand=demand, underage_cost=7, overage_cost=2)
    assert np.ravel(best) == pytest.approx(
        [levels[costs.argmin(), 0], 7 / 9, costs.min()], rel=1e-3
    )


def test_the_calendar_risk_is_h_over_p_plus_half_h():
    demand = classical.normal_demand(mean=[100, 50], std=10)
    best = classical.calendar_stock(demand=demand, holding_cost=2, shortage_cost=[9, 19])
    assert 1 - best.cycle_service == pytest.approx([2 / 10, 2 / 20])


def test_timed_calendar_needs_whole_units():
    with pytest.raises(PolicyError, match="whole units"):
        classical.timed_calendar_stock(demand=demand_of({0.5: 1}), holding_cost=1, backorder_cost=1)
