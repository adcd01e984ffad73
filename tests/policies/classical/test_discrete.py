from collections import Counter
from itertools import product
from math import prod

import numpy as np
import pytest

from policies import classical
from policies.errors import PolicyError
from policies.policy import Policy
from policies.simulation import Simulation


def test_cotton_worked_values():
    daily = classical.discrete_demand(
        values=[1200, 1250, 1280, 1300, 1350, 1400, 1450],
        chances=[0.17, 0.08, 0.22, 0.15, 0.19, 0.09, 0.10],
    )
    delay = {"values": range(5, 11), "chances": [0.12, 0.15, 0.18, 0.27, 0.13, 0.15]}
    total = classical.exact_lead_time_demand(
        demand=daily, lead_times=delay["values"], chances=delay["chances"]
    )
    assert (total.mean.round(2), total.std.round(2)) == (9928.48, 2046.04)
    assert total.quantile([[0.9, 0.95, 0.99]]).tolist() == [[12980, 13180, 13440]]

    days = classical.discrete_demand(**delay)
    normal = classical.reorder_point(
        demand=daily.mean,
        demand_std=daily.std,
        lead_time=days.mean,
        lead_time_std=days.std,
        service_level=[0.9, 0.95, 0.99],
    )
    assert normal.std == pytest.approx(total.std)
    assert normal.level.round().tolist() == [12551, 13294, 14688]


def test_cotton_day_by_day():
    use = [1300, 1200, 1350, 1300, 1200, 1400, 1280, 1350, 1200, 1350]
    use += [1400, 1350, 1280, 1250, 1200, 1280, 1200, 1250, 1280, 1300]
    policy = Policy.of(reorder_point=6000, lot_size=15000)
    days = Simulation(on_hand=[25000], lead_time=7).trace(policy, [use])
    assert days.on_hand[0, 14] == 5590
    assert days.ordered[0].tolist() == [0] * 15 + [15000] + [0] * 4  # as day 16 opens
    assert days.short[0].tolist() == [0] * 19 + [720]


def test_totals_match_a_list_of_all_outcomes():
    values, chances = [[2.5, 0, 0.75], [1, 4, 4]], [0.2, 0.5, 0.3]
    delays = {0: 0.1, 1: 0.3, 4: 0.6}
    total = classical.exact_lead_time_demand(
        demand=classical.discrete_demand(values=values, chances=chances),
        lead_times=list(delays),
        chances=list(delays.values()),
    )
    levels = np.arange(0, 17, 0.25)
    for item, row in enumerate(values):
        outcomes = Counter()
        for length, weight in delays.items():
            for path in product(range(3), repeat=length):
                outcomes[sum(row[i] for i in path)] += weight * prod(chances[i] for i in path)
        below = [sum(p for x, p in outcomes.items() if x <= level) for level in levels]
        short = [sum(p * max(x - level, 0) for x, p in outcomes.items()) for level in levels]
        assert total.cdf([levels])[item] == pytest.approx(below)
        assert total.expected_shortage([levels])[item] == pytest.approx(short, abs=1e-12)
    assert total.tabulated().mean == pytest.approx(total.mean)


def test_a_quantile_on_a_step_is_that_step():
    demand = classical.discrete_demand(values=[0, 1, 2], chances=[0.7, 0.1, 0.2])
    assert demand.quantile(0.8) == 1  # though 0.7 + 0.1 < 0.8 in floats


@pytest.mark.parametrize(
    ("chances", "message"),
    [
        ([0.5, 0.4], "sum to 1, not 0.9"),
        ([1.5, -0.5], "0 or more"),
        ([1], "2 values and 1 chances"),
    ],
)
def test_bad_chances_are_refused(chances, message):
    with pytest.raises(PolicyError, match=message):
        classical.discrete_demand(values=[1, 2], chances=chances)


@pytest.mark.parametrize(("periods", "message"), [(1.5, "whole number"), (1e9, "too many")])
def test_unusable_lead_times_are_refused(periods, message):
    demand = classical.discrete_demand(values=[0, 1], chances=[0.5, 0.5])
    with pytest.raises(PolicyError, match=message):
        classical.exact_lead_time_demand(demand=demand, lead_times=periods, chances=1)
