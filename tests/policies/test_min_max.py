import numpy as np
import pytest
from scipy import stats

from policies.expectation import expect
from policies.levels import ItemLevels
from policies.policy import Policy
from policies.rules import Covers
from policies.simulation import Simulation

MEANS, VARIANCE_RATIOS = [0.1, 0.6, 3, 20, 50], [1.5, 6, 3, 1.2, 1.001]


def simulated(demand, policy, lead_time):
    simulation = Simulation(on_hand=demand.each(0), lead_time=lead_time, warm_up=20)
    return simulation.advance(policy, demand.draw(200_000))


def assert_as_simulated(expected, seen):
    assert seen.fill_rate == pytest.approx(expected.fill_rate, abs=0.008)
    assert seen.mean_on_hand == pytest.approx(expected.mean_stock, rel=0.03)
    assert 12 * seen.orders / seen.periods == pytest.approx(expected.orders_per_year, rel=0.05)


@pytest.mark.parametrize("lead_time", [0, 3])
@pytest.mark.parametrize(
    "terms", [{}, {"lot_size": [3, 8, 20, 90, 200]}, {"lot_size": 30, "pack_size": 6}, {"moq": 40}]
)
def test_a_minimum_and_maximum_give_what_is_expected_of_them(known, terms, lead_time):
    demand = known(MEANS, VARIANCE_RATIOS)
    covers = Covers(demand.over, demand.terms(lead_time, **terms), "distribution")
    levels = ItemLevels(covers, demand.targets("ss", fill_rate=0.95))
    assert_as_simulated(levels.ss.expected, simulated(demand, levels.policy, lead_time))


def test_a_minimum_and_maximum_give_their_cycle_service(known):
    demand = known(MEANS, VARIANCE_RATIOS)
    covers = Covers(demand.over, demand.terms(3, lot_size=[1, 2, 5, 20, 25]), "distribution")
    levels = ItemLevels(covers, demand.targets("ss", 0.9))
    seen = simulated(demand, levels.policy, 3).cycle_service
    assert seen == pytest.approx(levels.ss.expected.cycle_service, abs=0.015)


@pytest.mark.parametrize("lead_time", [0, 2])
@pytest.mark.parametrize(
    "terms",
    [{"moq": 40}, {"moq": [2, 4, 5, 20, 200]}, {"moq": 40, "pack_size": 6, "review_periods": 2}],
)
def test_a_minimum_order_does_not_cost_the_promised_fill_rate(known, terms, lead_time):
    demand = known(MEANS, VARIANCE_RATIOS)
    covers = Covers(demand.over, demand.terms(lead_time, **terms), "distribution")
    levels = ItemLevels(covers, demand.targets("rt", fill_rate=0.95))
    seen = simulated(demand, levels.policy, lead_time)
    assert (seen.fill_rate > 0.945).all()
    assert_as_simulated(levels.rt.expected, seen)


def exact_cost(mean, lead_time, order_cost, shortage_cost, point, top):
    """Of (s,S) a period under Poisson demand, from the Markov chain of the position."""
    positions, counts = np.arange(point + 1, top + 1), np.arange(400)
    moves = stats.poisson.pmf(positions[:, None] - positions, mean)
    ordering = 1 - moves.sum(axis=1)
    moves[:, -1] += ordering
    chances = np.linalg.solve((np.eye(len(moves)) - moves + 1).T, np.ones(len(moves)))
    early, late = (
        np.maximum(counts - positions[:, None], 0) @ stats.poisson.pmf(counts, mean * periods)
        for periods in (lead_time, lead_time + 1)
    )
    stock = positions - mean * (lead_time + 1) + late
    return chances @ (order_cost * ordering + stock + shortage_cost * (late - early))


@pytest.mark.parametrize(
    ("mean", "lead_time", "order_cost", "shortage_cost"),
    [(0.3, 2, 20, 30), (0.4, 0, 30, 8), (3, 1, 10, 9), (6, 0, 5, 4), (10, 2, 64, 19)],
)
def test_the_cost_rule_finds_the_best_of_all_minima_and_maxima(
    known, mean, lead_time, order_cost, shortage_cost
):
    demand = known(mean, 1 + 1e-7)
    costs = {"order_cost": order_cost, "holding_cost": 12, "shortage_cost": shortage_cost}
    covers = Covers(demand.over, demand.terms(lead_time, by_cost=True, **costs), "distribution")
    levels = ItemLevels(covers, demand.targets("cost-ss"))
    point, top = int(levels.policy.reorder_point[0]), int(levels.policy.order_up_to[0])
    case = (mean, lead_time, order_cost, shortage_cost)
    pairs = (
        (s, S)
        for s in range(max(point - 8, -1), point + 9)
        for S in range(max(top - 15, s + 1), top + 16)
    )
    cost = exact_cost(*case, point, top)
    assert cost == pytest.approx(min(exact_cost(*case, *pair) for pair in pairs), rel=0.001)
    stated = expect(covers.ss, levels.level, covers, np.array([True])).total_cost[0]
    assert stated == pytest.approx(12 * cost, rel=0.01)


@pytest.mark.parametrize("review", [3, 12])
def test_the_minimum_of_a_periodic_rule_keeps_its_promise_in_an_erp(known, review):
    means = np.array([0.1, 0.6, 3, 20, 30])
    demand = known(means, VARIANCE_RATIOS)
    covers = Covers(demand.over, demand.terms(2, review_periods=review), "distribution")
    levels = ItemLevels(covers, demand.targets("rt", fill_rate=0.95))
    promised = levels.rt.expected
    minimum = covers.minimum_for(levels.level, 12 * demand.mean / promised.orders_per_year)
    daily = known(means / 30, VARIANCE_RATIOS)
    erp = Simulation(on_hand=levels.level, lead_time=60)
    seen = erp.advance(
        Policy.of(reorder_point=minimum, order_up_to=levels.level), daily.draw(600_000)
    )
    assert (seen.fill_rate > promised.fill_rate - 0.012).all()
    assert (360 * seen.orders / seen.periods < 1.25 * promised.orders_per_year).all()
    # Half a month's demand is the difference between a mean over days and one over month ends.
    assert seen.mean_on_hand == pytest.approx(promised.mean_stock + demand.mean / 2, rel=0.2)
