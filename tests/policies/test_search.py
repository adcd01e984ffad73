from itertools import product

import numpy as np
import pytest
from scipy.stats import poisson

from policies.errors import PolicyError
from policies.policy import Policy
from policies.search import Costs, Goal, Search
from policies.simulation.monte_carlo import MonteCarlo, Scenario, estimate

SCENARIO = Scenario(
    demand=np.array([[0.0, 1, 2, 3], [0, 0, 2, 6]]),
    demand_chances=np.array([0.4, 0.3, 0.2, 0.1]),
    lead_time=np.array([[1.0, 2], [0, 3]]),
    lead_time_chances=np.array([0.7, 0.3]),
    warm_up=8,
    periods=200,
    runs=32,
)
GOALS = {
    "fill rate": {"fill_rate": 0.95},
    "cycle service, packs": {"service_level": 0.9, "moq": 7, "pack_size": 3},
    "shortage cost": {"costs": Costs(order_cost=20, holding_cost=1, shortage_cost=15), "moq": 4},
}


def cost_if_allowed(draws, goal, policy, items):
    tallies = draws.play(policy, items)
    allowed = estimate(tallies.served, tallies.demand).low >= (goal.fill_rate or 0)
    allowed &= estimate(tallies.cycles_without_shortage, tallies.cycles).low >= (
        goal.service_level or -1
    )
    return np.where(allowed, goal.costs.of(tallies).sum(axis=1), np.inf)


def brute_force(draws, goal, item):
    point, lot = np.array(list(product(range(-1, 16), range(1, 25)))).T
    size = {"lot_size": lot} if goal.rule == "qr" else {"order_up_to": point + lot}
    policy = Policy.of(reorder_point=point, **size, moq=goal.moq, pack_size=goal.pack_size)
    if goal.rule == "qr":
        policy = policy.take((lot >= goal.moq) & (lot % (goal.pack_size or 1) == 0))
    return cost_if_allowed(draws, goal, policy, np.full(len(policy), item)).min()


@pytest.mark.parametrize("rule", ["qr", "ss"])
@pytest.mark.parametrize("name", GOALS)
def test_both_searches_match_brute_force(name, rule):
    goal = Goal(rule=rule, **{"costs": Costs(order_cost=20, holding_cost=1)} | GOALS[name])
    draws = MonteCarlo(SCENARIO, 0)
    least = [brute_force(draws, goal, item) for item in range(2)]
    search = Search(draws, goal)
    for found, slack in ((search.local(), 0.002), (search.genetic(), 1e-9)):
        assert cost_if_allowed(draws, goal, found, np.arange(2)) == pytest.approx(least, rel=slack)


def test_a_search_needs_a_reason_to_hold_stock():
    with pytest.raises(PolicyError, match="a search needs"):
        Search(MonteCarlo(SCENARIO, 0), Goal(rule="qr", costs=Costs(order_cost=1, holding_cost=1)))


def test_intervals_hold_the_true_value_95_times_in_100():
    values = np.arange(15)
    scenario = Scenario(
        demand=values[None].astype(float),
        demand_chances=poisson.pmf(values, 2) / poisson.cdf(14, 2),
        lead_time=np.array([[2.0]]),
        lead_time_chances=np.array([1.0]),
        warm_up=5,
        periods=50,
        runs=30,
    )
    truth, held = poisson.cdf(7, 6), []
    for seed in range(400):
        tallies = MonteCarlo(scenario, seed).play(Policy.of(order_up_to=7))
        _, low, high = estimate(tallies.cycles_without_shortage, tallies.cycles)
        held.append(low < truth < high)
    assert np.mean(held) == pytest.approx(0.95, abs=0.03)
