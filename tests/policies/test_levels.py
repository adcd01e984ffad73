from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from forecasting.distributions import Normal
from policies.lead_time import LeadTime
from policies.levels import ItemLevels
from policies.rules import Covers
from policies.simulation import Simulation

MEANS, VARIANCE_RATIOS = [0.1, 0.6, 3, 20], [1.5, 6, 3, 1.2]


def normal_demand(mean, std, whole=False):
    return lambda h: Normal(mean * h, std * np.sqrt(h), np.full(len(h), whole))


def simulated(demand, policy, lead_time):
    simulation = Simulation(on_hand=demand.each(0), lead_time=lead_time, warm_up=20)
    return simulation.advance(policy, demand.draw(400_000))


@pytest.mark.parametrize("lead_time", [0, 3])
@pytest.mark.parametrize(
    ("rule", "terms"),
    [
        ("rt", {"review_periods": 1}),
        ("rt", {"review_periods": 3}),
        ("qr", {"lot_size": [1, 1, 2, 10]}),
        ("qr", {"lot_size": [3, 8, 20, 90]}),
    ],
)
def test_what_is_expected_of_a_level_is_what_a_simulation_gives(known, rule, terms, lead_time):
    demand = known(MEANS, VARIANCE_RATIOS)
    covers = Covers(demand.over, demand.terms(lead_time, **terms), "distribution")
    decision = ItemLevels(covers, demand.targets(rule))
    expected = getattr(decision, rule).expected
    seen = simulated(demand, decision.policy, lead_time)
    assert (expected.cycle_service >= 0.9).all()
    assert seen.cycle_service == pytest.approx(expected.cycle_service, abs=0.015)
    assert seen.fill_rate == pytest.approx(expected.fill_rate, abs=0.015)
    assert seen.mean_on_hand == pytest.approx(expected.mean_stock, rel=0.03, abs=0.01)
    assert 12 * seen.orders / seen.periods == pytest.approx(expected.orders_per_year, rel=0.03)


def test_packs_raise_the_expected_stock_and_fill_rate_as_they_do_in_a_simulation(known):
    demand = known(MEANS, VARIANCE_RATIOS)
    covers = Covers(demand.over, demand.terms(2, pack_size=12), "distribution")
    decision = ItemLevels(covers, demand.targets("rt"))
    seen = simulated(demand, decision.policy, 2)
    assert seen.fill_rate == pytest.approx(decision.rt.expected.fill_rate, abs=0.01)
    assert seen.mean_on_hand == pytest.approx(decision.rt.expected.mean_stock, rel=0.02)


@pytest.mark.parametrize("rule", ["qr", "rt"])
def test_a_fill_rate_gets_the_least_level_that_meets_it(known, rule):
    demand = known(MEANS, VARIANCE_RATIOS)
    covers = Covers(demand.over, demand.terms(2), "distribution")
    level = ItemLevels(covers, demand.targets(rule, fill_rate=0.95)).level
    rules = np.full(len(level), rule)
    assert (simulated(demand, covers.policy(rules, level), 2).fill_rate > 0.945).all()
    assert (simulated(demand, covers.policy(rules, level - 1), 2).fill_rate < 0.955).all()


@pytest.mark.parametrize("method", ["textbook", "distribution"])
@given(
    targets=st.lists(st.floats(0.01, 0.9999), min_size=2, max_size=2).map(sorted),
    kind=st.sampled_from(["service_level", "fill_rate"]),
    lead_time=st.sampled_from([0, 0.4, 2, 7.3]),
    whole=st.booleans(),
)
def test_a_higher_target_never_lowers_a_level(known, method, targets, kind, lead_time, whole):
    demand = known(MEANS, VARIANCE_RATIOS)
    over = normal_demand(np.array([0, 0.3, 5, 2e6]), np.array([0, 1.2, 0, 3e5]), whole)
    covers = Covers(over, demand.terms(lead_time, lead_time / 4), method)
    low, high = (ItemLevels(covers, demand.targets("rt", **{kind: each})) for each in targets)
    for rule in ("qr", "rt"):
        assert (getattr(low, rule).level >= 0).all()
        assert (getattr(low, rule).level <= getattr(high, rule).level).all()


def test_textbook_levels_are_the_worked_values(known):
    one = known(1, 2)
    terms = one.terms(2, review_periods=4)
    rt = ItemLevels(Covers(normal_demand(100, 10), terms, "textbook"), one.targets("rt", 0.95)).rt
    assert (rt.level[0], rt.safety_stock[0]) == pytest.approx((640.29, 40.29), abs=0.005)

    covers = Covers(normal_demand(1000, 40.8), one.terms(2 / 52), "textbook")
    assert ItemLevels(covers, one.targets("qr", 0.95)).level[0] == pytest.approx(51.62, abs=0.005)


def test_textbook_variances_add_under_a_random_lead_time(known):
    one = known(1, 2)
    covers = Covers(normal_demand(100, 10), one.terms(4, 1.5), "textbook")
    expected = 400 + stats.norm.ppf(0.9) * np.sqrt(4 * 10**2 + 100**2 * 1.5**2)
    assert ItemLevels(covers, one.targets("qr")).level[0] == pytest.approx(expected)


def test_a_random_lead_time_is_mixed_into_demand(known):
    demand, rng = known(5, 3), np.random.default_rng(0)
    mixed = LeadTime.from_moments(np.array([6.0]), np.array([2.0])).demand(demand.over)
    totals = rng.negative_binomial(demand.size * rng.gamma(9, 6 / 9, 200_000), demand.chance)
    assert (mixed.mean[0], mixed.std[0]) == pytest.approx((totals.mean(), totals.std()), rel=0.01)
    chances = [0.5, 0.9, 0.97]
    assert mixed.quantile([chances])[0] == pytest.approx(np.quantile(totals, chances), abs=1)


def test_with_no_lead_time_the_cost_rule_is_the_newsvendor(known):
    demand = known([0.05, 0.6, 3, 35], VARIANCE_RATIOS)
    terms = demand.terms(0, holding_cost=12, shortage_cost=7)
    level = ItemLevels(Covers(demand.over, terms, "distribution"), demand.targets("cost")).level
    assert level.tolist() == stats.nbinom.ppf(7 / 8, demand.size, demand.chance).tolist()


@pytest.mark.parametrize("shortage_cost", [0.5, 4, 60])
def test_the_cost_rule_finds_the_least_cost_of_all_levels(known, shortage_cost):
    demand = known(MEANS, VARIANCE_RATIOS)
    terms = demand.terms(4, holding_cost=12, shortage_cost=shortage_cost)
    covers = Covers(demand.over, terms, "distribution")
    levels = np.tile(np.arange(300.0), (4, 1))
    short = 12 * demand.mean[:, None] * (1 - covers.rt.fill_rate(levels))
    costs = 12 * covers.rt.mean_stock(levels) + shortage_cost * short
    chosen = ItemLevels(covers, demand.targets("cost")).rt.expected.total_cost
    assert chosen == pytest.approx(costs.min(axis=1))


def test_two_bins_are_equal_and_each_lasts_the_lead_time(known):
    demand = known(MEANS, VARIANCE_RATIOS)
    decision = ItemLevels(
        Covers(demand.over, demand.terms(), "textbook"), demand.targets("two-bin")
    )
    assert (decision.policy.lot_size == decision.policy.reorder_point).all()
    assert (decision.policy.reorder_point >= decision.qr.level).all()


@pytest.mark.parametrize("rule", ["rt", "qr", "ss"])
@given(least=st.integers(1, 150), above=st.integers(0, 50))
def test_bounds_hold_the_maximum_level(known, rule, least, above):
    demand = known(MEANS, VARIANCE_RATIOS)
    terms = demand.terms(2, lot_size=[1, 3, 8, 60], at_most=least + above)
    bounds = {"at_least": demand.each(least), "at_most": terms.at_most}
    targets = replace(demand.targets(rule), **bounds)
    top = ItemLevels(Covers(demand.over, terms, "textbook"), targets).policy.order_up_to
    assert ((top >= least) & (top <= least + above)).all()


@pytest.mark.parametrize(
    ("rule", "terms"),
    [("rt", {}), ("rt", {"review_periods": 3}), ("qr", {"lot_size": 8}), ("ss", {"lot_size": 8})],
)
def test_the_fill_rate_of_lines_is_what_a_simulation_gives(known, rule, terms):
    demand = known(MEANS, VARIANCE_RATIOS)
    covers = Covers(demand.over, demand.terms(2, **terms), "distribution")
    levels = ItemLevels(covers, demand.targets(rule, fill_rate=0.93))
    trace = Simulation(on_hand=demand.each(0), lead_time=2).trace(
        levels.policy, demand.draw(100_000)
    )
    seen = 1 - (trace.short > 0).sum(axis=1) / (trace.demand > 0).sum(axis=1)
    assert seen == pytest.approx(
        getattr(levels, rule).expected.line_fill_rate,
        abs=0.02,
    )
