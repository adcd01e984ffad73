from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.distributions import Normal
from policies.hysteresis import Previous, tolerance_by_turnover
from policies.levels import ItemLevels
from policies.rules import Covers

MEANS, VARIANCE_RATIOS = [0.1, 0.6, 3, 20], [1.5, 6, 3, 8]


@pytest.fixture(scope="module")
def case(known):
    demand = known(MEANS, VARIANCE_RATIOS)
    return demand, Covers(demand.over, demand.terms(2), "distribution")


def after(case, level, rule="rt", tolerance=0.1):
    demand, covers = case
    unknown = demand.each(np.nan)
    previous = Previous(np.full(4, rule), demand.each(level), unknown, unknown, tolerance)
    targets = replace(demand.targets("rt", fill_rate=0.95), previous=previous)
    return ItemLevels(covers, targets)


def test_a_level_close_to_the_best_is_kept_unless_the_tolerance_is_0(case):
    best = after(case, np.nan).level
    assert (after(case, best + 1).level - best).tolist() == [0, 1, 1, 1]
    assert (after(case, best + 1, tolerance=0).level == best).all()
    assert (after(case, best + 1, rule="qr").level == best).all()


@given(st.floats(0, 3))
def test_a_kept_level_never_strays_far_from_its_target(case, times):
    best = after(case, np.nan).level
    levels = after(case, np.rint(best * times))
    assert (levels.rt.expected.fill_rate > 0.9).all()
    assert (levels.level <= 1.35 * best + 1).all()


@pytest.mark.parametrize(("previous", "lot"), [(80, 80), (130, 130), (70, 100), (140, 100)])
def test_a_lot_is_kept_while_it_costs_at_most_5_percent_more(known, previous, lot):
    demand = known(1000 / 12, 2)
    earlier = Previous(np.array(["qr"]), *(demand.each(v) for v in (np.nan, previous, 1)), 0.1)
    terms = replace(demand.terms(0, order_cost=50, holding_cost=10), previous=earlier)

    def over(horizon):
        return Normal(demand.mean * horizon, 0 * horizon, np.array([True]))

    assert Covers(over, terms, "distribution").cycle.lot_size.tolist() == [lot]


@pytest.mark.parametrize(("stock", "tolerance"), [(1e9, 0.1), (60, 0.05), (20, 0.025), (1, 0.005)])
def test_stock_that_turns_fast_gets_little_tolerance(stock, tolerance):
    assert tolerance_by_turnover(0.1, np.array([stock]), np.array([120])) == pytest.approx(
        tolerance
    )


def test_a_slow_items_level_is_not_lowered_until_it_would_order(case):
    best = after(case, np.nan).level
    high = np.ceil(1.7 * best)

    def level(previous, position):
        return replace(after(case, previous), position=position).level

    assert level(high, high).tolist() == [*high[:3], best[3]]  # the last turns fast
    assert (level(high, high - 1) == best).all()
    assert (level(4 * best, 4 * best) == best).all()
