from itertools import product

import numpy as np
import pytest

from policies import classical


def test_with_no_line_costs_every_item_is_on_every_order():
    demand, price = np.array([1200, 300, 50]), np.array([4, 25, 90])
    best = classical.joint_order(demand=demand, holding_cost=0.2 * price, order_cost=60)
    orders = np.arange(0.5, 20, 0.001)
    costs = 60 * orders + 0.2 * demand @ price / (2 * orders)
    assert 1 / best.cycle == pytest.approx(np.sqrt(0.2 * demand @ price / (2 * 60)))
    assert 1 / best.cycle == pytest.approx(orders[costs.argmin()], abs=0.001)
    assert best.cost == pytest.approx(costs.min())
    assert best.lot_size == pytest.approx(demand * best.cycle)


def test_silvers_multiples_come_close_to_brute_force():
    rng = np.random.default_rng(0)
    multiples = np.array(list(product(range(1, 13), repeat=4)))
    ratios = []
    for _ in range(100):
        demand, lines = rng.lognormal(5, 1.2, 4), rng.uniform(2, 20, 4)
        best = classical.joint_order(demand=demand, holding_cost=1, order_cost=30, line_cost=lines)
        ordering = (30 + (lines / best.multiple).sum()) / best.cycle
        assert best.cost == pytest.approx(ordering + best.lot_size.sum() / 2)
        least = np.sqrt(2 * (30 + (lines / multiples).sum(axis=1)) * (multiples @ demand)).min()
        ratios.append(best.cost[0] / least)
    assert max(ratios) < 1.03  # it is a heuristic
    assert np.mean(ratios) < 1.003


def test_suppliers_solved_together_match_each_alone():
    rng = np.random.default_rng(1)
    demand, lines = rng.lognormal(4, 2, 40), rng.uniform(0, 20, 40)
    supplier, ordering = rng.integers(0, 3, 40), [10, 50, 200]
    together = classical.joint_order(
        demand=demand, holding_cost=2, order_cost=ordering, line_cost=lines, supplier=supplier
    )
    for code, cost in enumerate(ordering):
        own = supplier == code
        alone = classical.joint_order(
            demand=demand[own], holding_cost=2, order_cost=cost, line_cost=lines[own]
        )
        assert together.cycle[code] == pytest.approx(alone.cycle[0])
        assert together.multiple[own].tolist() == alone.multiple.tolist()


def test_items_and_suppliers_with_no_demand_change_nothing():
    demand, supplier = [0, 1000, 0], [0, 0, 1]
    best = classical.joint_order(
        demand=demand, holding_cost=10, order_cost=40, line_cost=10, supplier=supplier
    )
    assert best.cycle.tolist() == [0.1, np.inf]
    assert best.lot_size.tolist() == [0, 100, 0]
    joins = classical.can_order_level(reorder_point=5, demand=demand, cycle=best.cycle[supplier])
    assert joins.tolist() == [5, 105, 5]


def test_can_order_levels_repeat_the_multiples_under_steady_demand():
    demand = np.array([1000, 75, 10])
    best = classical.joint_order(demand=demand, holding_cost=10, order_cost=40, line_cost=10)
    joins = classical.can_order_level(reorder_point=3, demand=demand, cycle=best.cycle)
    position, orders = 3 + best.lot_size, 0
    for _ in range(40):
        position = position - demand * best.cycle
        assert (position > 3 - 1e-9).all()
        joined = position < joins - 1e-9
        position, orders = np.where(joined, 3 + best.lot_size, position), orders + joined
    assert best.multiple.tolist() == [1, 2, 4]
    assert orders.tolist() == [40, 20, 10]


def test_welch_worked_values():
    demand, orders = np.array([12000, 6000, 1200, 600, 120]), np.array([36, 12, 6, 4, 2])
    costs = {"demand": demand, "order_cost": 5000, "holding_cost": 400}
    lots = classical.welch_lots(demand=demand, orders=orders.sum())
    assert lots / np.sqrt(demand) == pytest.approx(4.2849, abs=5e-5)
    assert classical.lot_cost(lot_size=demand / orders, **costs).sum().round(2) == 548666.67
    assert classical.lot_cost(lot_size=lots, **costs).sum().round(2) == 520325.35


def test_welch_with_prices_by_brute_force():
    demand, price = np.array([900, 100, 40]), np.array([1, 30, 7])
    first, second = (a.ravel() for a in np.meshgrid(*[np.arange(0.02, 12, 0.02)] * 2))
    orders = np.stack([first, second, 12 - first - second], axis=1)[first + second < 11.99]
    best = orders[np.argmin((demand / orders) @ price)]
    lots = classical.welch_lots(demand=demand, orders=12, unit_cost=price)
    assert demand / lots == pytest.approx(best, abs=0.02)
