from itertools import product

import numpy as np
import pytest
from scipy import stats

from policies.classical import clark_scarf, metric
from policies.errors import PolicyError

# Sherbrooke's example: five bases, each of which repairs a fifth of its failures.
BASES = {
    "demand": [23.2] * 5,
    "transit_time": 0.01,
    "depot_time": 0.02531,
    "base_repair_share": 0.2,
    "base_repair_time": 0.01,
}
EXACT = [3.5088, 2.6043, 1.9240, 1.5072, 1.2509, 0.9865, 0.6078, 0.3615, 0.2261]


def test_the_serial_example_of_snyder_and_shen():
    best = clark_scarf(
        demand=5, demand_std=1, holding_cost=[3, 2, 2], lead_time=[1, 1, 2], backorder_cost=37.12
    )
    assert best.echelon_level == pytest.approx([6.49, 12.02, 22.71], abs=0.011)
    assert best.local_level == pytest.approx([6.49, 5.53, 10.69], abs=0.021)
    assert best.cost == pytest.approx(47.66, abs=0.005)


@pytest.mark.parametrize(
    ("holding", "penalty", "levels", "cost"),
    [(0.25, 9, [8, 13, 18, 22], 12.688), ([0.25, 2.5, 2.5, 0.25], 99, [11, 14, 18, 26], 74.564)],
)
def test_the_serial_examples_of_shang_and_song(holding, penalty, levels, cost):
    best = clark_scarf(
        demand=16, holding_cost=holding, lead_time=[0.25] * 4, backorder_cost=penalty
    )
    assert best.echelon_level.tolist() == levels
    assert best.cost == pytest.approx(cost, abs=0.0005)


def test_one_stage_is_a_newsvendor():
    best = clark_scarf(demand=100, demand_std=20, holding_cost=1, lead_time=4, backorder_cost=9)
    z = stats.norm.ppf(0.9)
    assert best.echelon_level == pytest.approx([400 + 40 * z], abs=0.2)
    assert best.cost == pytest.approx(10 * 40 * stats.norm.pdf(z), rel=1e-4)


def test_a_stage_that_is_held_below_the_one_it_supplies_keeps_no_stock():
    best = clark_scarf(demand=9, holding_cost=[0.01, 50], lead_time=[1, 0.1], backorder_cost=5)
    assert best.echelon_level[0] > best.echelon_level[1]
    assert best.local_level.tolist() == [best.echelon_level[1], 0]


def test_vari_metric_gives_the_worked_backorders():
    best = metric(**BASES, units=8)
    assert best.depot_stock.tolist() == [0, 1, 2, 3, 3, 2, 1, 2, 3]
    worked = [3.5088, 2.6043, 1.9240, 1.5072, 1.2511, 0.9862, 0.6058, 0.3610, 0.2266]
    assert best.backorders == pytest.approx(worked, abs=6e-5)
    assert best.backorders == pytest.approx(EXACT, abs=0.0021)
    assert (best.depot_stock + best.base_stock.sum(axis=1)).tolist() == list(range(9))


def test_metric_understates_the_backorders_once_the_bases_hold_stock():
    backorders = metric(**BASES, units=8, method="metric").backorders
    assert backorders[:4] == pytest.approx(EXACT[:4], abs=6e-5)
    assert (backorders[4:] < EXACT[4:]).all()


def test_metric_finds_the_best_of_every_way_to_place_the_spares():
    rate, transit, units = np.array([30, 8, 2]), np.array([0.01, 0.05, 0.2]), 6

    def short(mean, stock):
        counts = np.arange(60)
        return np.maximum(counts - stock, 0) @ stats.poisson.pmf(counts, mean)

    def backorders(depot, *bases):
        pipelines = rate * transit + rate / 40 * short(40 * 0.06, depot)
        return sum(map(short, pipelines, bases))

    ways = (each for each in product(range(units + 1), repeat=4) if sum(each) == units)
    least = min(ways, key=lambda each: backorders(*each))
    best = metric(demand=rate, transit_time=transit, depot_time=0.06, units=units, method="metric")
    assert (best.depot_stock[-1], *best.base_stock[-1]) == least
    assert best.backorders[-1] == pytest.approx(backorders(*least))


def test_lists_of_different_lengths_are_refused():
    with pytest.raises(PolicyError, match="one length"):
        clark_scarf(demand=1, holding_cost=[1, 2], lead_time=[1, 2, 3], backorder_cost=1)
