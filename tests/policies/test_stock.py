import numpy as np
import pytest
from scipy import stats

from forecasting.distributions import Normal
from policies.levels import ItemLevels
from policies.lost_sales import DemandPaths
from policies.lost_sales_outcome import with_lost_sales
from policies.open_orders import Delays
from policies.policy import Policy
from policies.rules import Covers
from policies.simulation import Simulation
from policies.stock import Dated, Stock


def stock(on_hand, arrivals=(0,), backorders=0):
    figures = np.array([[on_hand], [backorders], [0]], dtype=float)
    due = Dated.by_period(np.array([arrivals], dtype=float))
    return Stock(figures[0], figures[1], due, figures[2], Dated.none(1))


@pytest.mark.parametrize(
    ("today", "periods", "supply"),
    [
        (stock(9), 3, 9),
        (stock(9, backorders=4), 3, 5),
        (stock(5, [4]), 3, 9),
        (stock(5, [0, 0, 0, 100]), 3, 5),  # due no sooner than a new order
        (stock(3, [0, 0, 100]), 2, 3),  # plenty, but only after two periods
        (stock(0, [1, 0, 100]), 2, 1),  # a small delivery does not hide the wait for the next
        (stock(9, [0, 1, 100]), 2, 10),
        (stock(1, [0, 100, 100]), 1, 1),
    ],
)
def test_the_chance_of_running_out_before_a_delivery(known, today, periods, supply):
    demand = known(2, 3)
    covers = Covers(demand.over, demand.terms(3), "distribution")
    delays = Delays.of(demand.over, covers, Policy.of(order_up_to=10), today, np.zeros(1))
    chance = max(today.stockout_chance(demand.over, covers.terms.lead_time), delays.risk.max())
    exact = stats.nbinom.sf(supply, demand.size * periods, demand.chance)
    assert chance == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize(
    ("today", "need"),
    [(stock(0), 10), (stock(0, [0, 14]), 6), (stock(25), 5), (stock(0, [0, 0, 4, 50]), 6)],
)
def test_lost_demand_uses_no_stock(known, today, need):
    def ten_a_period(horizon):
        return Normal(10 * horizon, 0 * horizon, np.array([True]))

    covers = Covers(ten_a_period, known(1, 2).terms(2), "distribution")
    projection = DemandPaths.of(covers, np.random.default_rng(0))
    assert projection.need(today, np.array([0.8])).tolist() == [need]


@pytest.mark.parametrize(("on_hand", "due"), [(0, 0), (5, 25), (30, 10)])
def test_the_projected_need_is_that_of_a_plain_simulation(known, on_hand, due):
    demand = known(12, 4)
    first, second, third = demand.draw(300_000).reshape(3, -1)
    left = np.maximum(np.maximum(on_hand - first, 0) + due - second, 0)
    covers = Covers(demand.over, demand.terms(2), "distribution")
    projection = DemandPaths.of(covers, np.random.default_rng(0))
    need = projection.need(stock(on_hand, [0, due]), np.array([0.8]))
    assert need[0] == pytest.approx(np.quantile(third - left, 0.8), abs=1)


@pytest.mark.parametrize(
    ("rule", "terms"),
    [("rt", {}), ("rt", {"review_periods": 4}), ("qr", {"lot_size": [3, 8, 20, 120]}), ("ss", {})],
)
@pytest.mark.parametrize("lead_time", [1, 4])
def test_what_is_expected_under_lost_sales_is_what_a_simulation_gives(
    known, rule, terms, lead_time
):
    demand = known([0.6, 3, 5, 20], [6, 3, 1.001, 1.2])
    covers = Covers(demand.over, demand.terms(lead_time, **terms), "distribution")
    levels = ItemLevels(covers, demand.targets(rule, fill_rate=0.85))
    expected = with_lost_sales(getattr(levels, rule).expected, levels.policy, covers)
    simulation = Simulation(on_hand=demand.each(0), lead_time=lead_time, lost_share=1, warm_up=20)
    seen = simulation.advance(levels.policy, demand.draw(200_000, seed=1))
    assert 1 - expected.fill_rate == pytest.approx(1 - seen.fill_rate, rel=0.12)
    assert expected.mean_stock == pytest.approx(seen.mean_on_hand, rel=0.05)
