import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from policies import classical
from policies.errors import PolicyError

ITEM = {"demand": 1000, "demand_std": 40.8, "lead_time": 2 / 52}


def test_reorder_point_worked_values():
    found = classical.reorder_point(**ITEM, service_level=0.95)
    assert (found.mean, found.std, found.level) == pytest.approx((38.46, 8.00, 51.62), abs=0.005)
    service = classical.cycle_service(safety_stock=10, std=found.std)
    assert service == pytest.approx(0.8943, abs=5e-5)


def test_order_up_to_worked_values():
    found = classical.order_up_to(
        demand=100, demand_std=10, lead_time=2, review_period=4, service_level=0.95
    )
    assert (found.safety_stock, found.level) == pytest.approx((40.29, 640.29), abs=0.005)


def test_the_cautious_form_adds_deviations():
    item = {"demand": 100, "demand_std": 15, "lead_time": 4, "lead_time_std": 0.4}
    assert classical.lead_time_demand(**item, cautious=True) == (400, 30 + 40)


@pytest.mark.parametrize("fill_rate", [0.5, 0.9, 0.999])
def test_a_fill_rate_level_leaves_the_allowed_shortage(fill_rate):
    found = classical.order_up_to(**ITEM, review_period=0.05, fill_rate=fill_rate)
    short = stats.norm(found.mean, found.std).expect(lambda x: x - found.level, lb=found.level)
    assert short == pytest.approx((1 - fill_rate) * 50, rel=1e-6)


@given(st.just(0) | st.floats(1e-9, 1e4), st.floats(0.01, 0.99999), st.floats(1e-2, 1e6))
def test_a_fill_rate_and_its_safety_stock_invert_each_other(std, fill_rate, lot):
    stock = classical.safety_stock(std=std, fill_rate=fill_rate, lot_size=lot)
    reached = classical.expected_fill_rate(safety_stock=stock, std=std, lot_size=lot)
    assert reached == pytest.approx(fill_rate, abs=1e-6)


def test_inverse_normal_loss_over_the_whole_range():
    z = np.array([-500, -8, -1, -0.5, 0, 2, 6, 10])
    loss = stats.norm.pdf(z) - z * stats.norm.sf(z)
    assert classical.inverse_normal_loss(loss) == pytest.approx(z, abs=1e-9)


def test_certain_demand_needs_no_safety_stock():
    assert classical.safety_stock(std=0, service_level=0.99) == 0
    assert classical.safety_stock(std=0, fill_rate=0.99, lot_size=0) == 0
    assert classical.cycle_service(safety_stock=[-1, 0], std=0).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ({}, "one target"),
        ({"service_level": 0.9, "fill_rate": 0.9}, "one target"),
        ({"service_level": 95}, "write 95% as 0.95"),
        ({"service_level": 1}, "below 1"),
        ({"fill_rate": 0.9}, "give lot_size"),
    ],
)
def test_an_unusable_target_is_refused(target, message):
    with pytest.raises(PolicyError, match=message):
        classical.reorder_point(**ITEM, **target)


def test_the_levels_printed_in_a_study_of_instrument_spares(shared):
    study = pd.read_csv(shared / "cases" / "instrument_spares.csv")
    mean = study["issues_in_6_years"] / 6
    item = {
        "demand": mean,
        "demand_std": study["cv"] * mean,
        "service_level": study["service_level"],
    }
    gaps = []
    for route, years in {"a": 1, "b": 1.65, "c": 2.24}.items():
        qr = classical.reorder_point(**item, lead_time=years)
        rt = classical.order_up_to(**item, lead_time=years, review_period=2)
        names = "reorder_point", "qr_safety_stock", "order_up_to", "rt_safety_stock"
        for name, level in zip(names, (*qr[:2], *rt[:2]), strict=True):
            gaps.extend((np.ceil(level) - study[f"{name}_{route}"]).dropna().abs())
    assert (len(gaps), gaps.count(0), max(gaps)) == (717, 677, 1)
