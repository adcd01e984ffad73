import numpy as np
import pytest
from scipy import stats

from policies import classical
from policies.errors import PolicyError

COSTS = {"demand": 1000, "holding_cost": 10, "shortage_cost": 10}
MEAN, STD = 1000 * 2 / 52, 40.8 * np.sqrt(2 / 52)


def shortage(stock, std):
    return std * stats.norm.pdf(stock / std) - stock * stats.norm.sf(stock / std)


def test_worked_values():
    service = classical.economic_service_level(lot_size=100, **COSTS)
    assert service == pytest.approx(1 - 0.1)
    assert (MEAN + classical.safety_stock(std=STD, service_level=service)).round(2) == 48.72
    best = classical.optimal_qr(mean=MEAN, std=STD, order_cost=50, **COSTS)
    found = best.lot_size, best.reorder_point, best.cost
    assert found == pytest.approx((103.89, 48.54, 1139.70), abs=0.005)


@pytest.mark.parametrize(("std", "price"), [(8, 10), (60, 5), (30, 200)])
def test_optimal_qr_by_brute_force(std, price):
    lot, stock = np.arange(60, 250, 0.2)[:, None], np.arange(-20, 120, 0.2)
    cost = (50 + price * shortage(stock, std)) * 1000 / lot + 10 * (lot / 2 + stock)
    row, column = np.unravel_index(cost.argmin(), cost.shape)
    item = COSTS | {"std": std, "order_cost": 50, "shortage_cost": price}
    best = classical.optimal_qr(mean=200, **item)
    assert best == pytest.approx(
        (lot[row, 0], 200 + stock[column], stock[column], cost.min()), abs=0.2
    )
    assert np.allclose(classical.policy_cost(lot_size=lot, safety_stock=stock, **item), cost)


def test_the_level_of_a_review_period_by_brute_force():
    period, stock = 0.25, np.arange(-50, 100, 0.01)
    cost = 50 / period + 10 * (1000 * period / 2 + stock) + 10 * shortage(stock, 20) / period
    service = classical.economic_service_level(lot_size=1000 * period, **COSTS)
    best = classical.safety_stock(std=20, service_level=service)
    assert best == pytest.approx(stock[cost.argmin()], abs=0.01)
    found = classical.policy_cost(lot_size=250, safety_stock=best, std=20, order_cost=50, **COSTS)
    assert found == pytest.approx(cost.min())


def test_the_textbook_iteration_finds_the_same_answers_and_fails_on_the_same_items():
    demand, std, ordering, holding, price = np.random.default_rng(0).lognormal(2, 1.5, (5, 500))
    lot = np.sqrt(2 * ordering * demand / holding)
    for _ in range(400):
        stock = std * stats.norm.isf(holding * lot / (price * demand))
        lot = np.sqrt(2 * demand * (ordering + price * shortage(stock, std)) / holding)
    items = {
        "demand": demand,
        "std": std,
        "order_cost": ordering,
        "holding_cost": holding,
        "shortage_cost": price,
    }
    solvable = classical.has_optimal_qr(**items)
    assert 100 < solvable.sum() < 400
    assert solvable.tolist() == np.isfinite(lot).tolist()
    best = classical.optimal_qr(mean=0, **{name: a[solvable] for name, a in items.items()})
    assert best.lot_size == pytest.approx(lot[solvable])
    assert best.safety_stock == pytest.approx(stock[solvable])


def test_certain_demand_gives_wilsons_lot():
    assert classical.optimal_qr(mean=40, std=0, order_cost=50, **COSTS) == (100, 40, 0, 1000)


def test_a_shortage_cost_too_low_for_any_level_is_refused():
    cheap = COSTS | {"shortage_cost": [10, 1]}
    with pytest.raises(PolicyError, match=r"no reorder point exists.*index 1"):
        classical.optimal_qr(mean=MEAN, std=STD, order_cost=50, **cheap)
    with pytest.raises(PolicyError, match=r"no level is worth keeping.*index 1"):
        classical.economic_service_level(lot_size=100, **cheap)


def test_odd_items_are_marked_without_an_error():
    demand = [1000, 0, -1, np.nan, np.inf]
    solvable = classical.has_optimal_qr(std=STD, order_cost=50, **COSTS | {"demand": demand})
    assert solvable.tolist() == [True, False, False, False, False]
