import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies import classical
from policies.errors import PolicyError

ITEM = {"demand": 500, "order_cost": 90, "holding_rate": 0.25}
TIERS = {"min_quantities": [0, 100, 500], "unit_costs": [42, 40, 38]}


def yearly_cost(lot, price):
    return price * 500 + 90 * 500 / lot + 0.25 * price * lot / 2


def test_worked_values():
    costs = classical.discount_tiers(**ITEM, **TIERS).cost
    assert costs == pytest.approx([21972.11, 20950, 21465], abs=0.005)
    assert classical.discount_lot(**ITEM, **TIERS) == (100, 40, 20950)


@given(st.dictionaries(st.integers(1, 900), st.floats(30, 45), min_size=1, max_size=5))
def test_no_whole_lot_is_cheaper_even_when_prices_rise(price_from):
    def price(lot):
        return price_from[max(start for start in price_from if start <= lot)]

    best = classical.discount_lot(
        **ITEM, min_quantities=list(price_from), unit_costs=list(price_from.values())
    )
    assert best.unit_cost == price(best.lot_size)
    assert best.cost == pytest.approx(yearly_cost(best.lot_size, best.unit_cost))
    assert best.cost <= min(yearly_cost(q, price(q)) for q in range(min(price_from), 1000)) + 1e-6


def test_items_with_different_tiers_are_solved_together():
    nan = np.nan
    best = classical.discount_lot(
        **ITEM | {"demand": [500, 500, 500, 0]},
        min_quantities=[[500, 0, 100], [nan, 200, nan], [100, 100, nan], [0, 10, nan]],
        unit_costs=[[38, 42, 40], [nan, 40, nan], [40, 41, nan], [5, 4, nan]],
    )
    assert best.lot_size.tolist() == [100, 200, 100, 0]
    assert best.unit_cost.tolist() == [40, 40, 40, 5]


@pytest.mark.parametrize(
    ("starts", "prices", "message"),
    [([np.nan], [np.nan], "at least one tier"), ([0, 5], [3], "one unit cost for each")],
)
def test_a_broken_price_table_is_refused(starts, prices, message):
    with pytest.raises(PolicyError, match=message):
        classical.discount_lot(**ITEM, min_quantities=starts, unit_costs=prices)


def test_a_price_curve_with_two_valleys_by_brute_force():
    def price(lot):
        return np.interp(lot, [1, 400, 450, 2000], [42, 42, 36, 35.5])

    lots = np.arange(1, 2000, 0.01)
    costs = yearly_cost(lots, price(lots))
    best = classical.price_curve_lot(**ITEM, unit_cost=price, min_lot=1, max_lot=2000)
    assert best == pytest.approx((lots[costs.argmin()], 36, costs.min()))


def test_a_fixed_charge_in_the_price_acts_as_an_order_cost():
    charge = np.array([0, 270])
    best = classical.price_curve_lot(
        **ITEM | {"demand": [500, 500]},
        unit_cost=lambda lot: 40 + charge[:, None] / lot,
        min_lot=1,
        max_lot=1e4,
    )
    assert best.lot_size == pytest.approx(np.sqrt(2 * (90 + charge) * 500 / 10), rel=1e-6)


@pytest.mark.parametrize("rebate", [0, 1, 12])
def test_rebate_order_by_brute_force(rebate):
    lots = np.arange(1, 3000, 0.01)
    years, price = lots / 500, 40 - rebate
    usual_cost = yearly_cost(np.sqrt(2 * 90 * 500 / 10), 40) * years
    saving = usual_cost - (90 + price * lots + 0.25 * price * lots / 2 * years)
    found = classical.rebate_order(**ITEM, unit_cost=40, rebate=rebate)
    assert found == pytest.approx(lots[saving.argmax()], abs=0.01)


def test_a_rebate_of_the_whole_price_is_refused():
    with pytest.raises(PolicyError, match="below unit_cost"):
        classical.rebate_order(**ITEM, unit_cost=40, rebate=40)
