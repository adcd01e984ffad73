import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies import classical
from policies.errors import PolicyError

ITEM = {"demand": 1000, "order_cost": 50, "holding_cost": 10}
LOTS = np.geomspace(1e-3, 1e6, 200_001)
figures = st.floats(0.1, 1000)


def test_wilson_worked_values():
    assert classical.wilson_lot(**ITEM) == 100
    lots = classical.wilson_lot(demand=[40, 37, 34, 30, 29], order_cost=1289.998, holding_cost=640)
    assert np.ceil(lots).tolist() == [13, 13, 12, 11, 11]


@pytest.mark.parametrize("a", [0.25, 0.9, 1, 2, 10])
def test_a_wrong_lot_costs_the_mean_of_its_ratio_and_the_inverse(a):
    assert classical.lot_cost(lot_size=a * 100, **ITEM) == pytest.approx(1000 * (a + 1 / a) / 2)


@given(figures, figures, figures)
def test_wilson_lot_and_period_by_brute_force(demand, ordering, holding):
    best = LOTS[np.argmin(ordering * demand / LOTS + holding * LOTS / 2)]
    item = {"demand": demand, "order_cost": ordering, "holding_cost": holding}
    assert classical.wilson_lot(**item) == pytest.approx(best, rel=1e-4)
    assert classical.economic_period(**item) == pytest.approx(best / demand, rel=1e-4)


@given(st.floats(1010, 1e6))
def test_finite_rate_lot_by_brute_force(rate):
    peak = (rate - 1000) * LOTS / rate
    best = LOTS[np.argmin(50 * 1000 / LOTS + 10 * peak / 2)]
    assert classical.finite_rate_lot(**ITEM, production_rate=rate) == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("rate", [1000, 999, [2000, 500]])
def test_production_no_faster_than_demand_has_no_optimum(rate):
    with pytest.raises(PolicyError, match="production_rate must be above demand"):
        classical.finite_rate_lot(**ITEM, production_rate=rate)


@pytest.mark.parametrize("waiting", [2, 10, 90])
def test_backorder_lot_by_brute_force(waiting):
    lot, peak = np.meshgrid(np.arange(50, 300, 0.25), np.arange(0, 150, 0.25))
    cost = (50 * 1000 + 10 * peak**2 / 2 + waiting * (lot - peak) ** 2 / 2) / lot
    at = np.argmin(cost)
    best = classical.backorder_lot(**ITEM, backorder_cost=waiting)
    expected = lot.flat[at], peak.flat[at], lot.flat[at] - peak.flat[at], cost.min()
    assert best == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize(
    ("lead_time", "trigger"), [(0, 0), (0.04, 40), (0.25, 50), (0.3, 0), (0.7, 0), (0.1 * 3, 0)]
)
def test_pipeline_trigger(lead_time, trigger):
    found = classical.pipeline_trigger(demand=1000, lead_time=lead_time, lot_size=100)
    assert found == pytest.approx(trigger, abs=1e-9)


def test_an_item_with_no_demand_is_never_ordered():
    item = ITEM | {"demand": [0, 1000]}
    assert classical.wilson_lot(**item).tolist() == [0, 100]
    assert classical.economic_period(**item).tolist() == [np.inf, 0.1]
    assert classical.lot_cost(lot_size=[0, 100], **item).tolist() == [0, 1000]


def test_an_error_names_the_items():
    with pytest.raises(PolicyError, match=r"0 or more \(at index 1, 2, 3, 4, 5 and 2 more\)"):
        classical.wilson_lot(**ITEM | {"demand": [1] + [-1] * 7})
