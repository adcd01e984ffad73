import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from forecasting.errors import InputError
from forecasting.statistical.lead_times import LeadTimeModel

TODAY = np.datetime64("2024-01-01")
ANY = pd.DataFrame({"item": ["unknown"]})


def orders(age, days, **keys):
    placed = pd.Series(TODAY - np.broadcast_to(age, len(days)).astype("timedelta64[D]"))
    delivered = placed + pd.to_timedelta(np.asarray(days, dtype=float), unit="D")
    return pd.DataFrame({"order_date": placed, "delivery_date": delivered, **keys})


def test_all_orders_together_give_the_kaplan_meier_estimate():
    rng = np.random.default_rng(0)
    age, days = rng.integers(1, 45, 300), rng.integers(0, 30, 300)
    model = LeadTimeModel(half_life_days=np.inf).fit(orders(age, days), TODAY)
    # An order still open on the morning of day 9 took more than 8 days.
    seen = stats.CensoredData.right_censored(np.minimum(days, age - 1), days >= age)
    exact = stats.ecdf(seen).cdf
    assert model.predict(ANY).mean == pytest.approx(
        np.diff(exact.probabilities, prepend=0) @ exact.quantiles
    )


def test_open_orders_keep_slow_deliveries_from_being_missed():
    rng = np.random.default_rng(0)
    age, days = rng.integers(1, 400, 3000), rng.gamma(4, 30, 3000).round()
    learned = LeadTimeModel().fit(orders(age, days), TODAY).predict(ANY)
    truth = stats.gamma(4, scale=30).ppf([0.5, 0.9])
    assert_allclose(learned.quantile([[0.5, 0.9]])[0], truth, rtol=0.05)
    assert np.quantile(days[days < age], 0.9) < 0.95 * truth[1]


def test_a_few_orders_are_pooled_with_the_others():
    past = orders(100, [10] * 8 + [40] * 2, supplier=["A"] * 8 + ["B"] * 2)
    model = LeadTimeModel().fit(past, TODAY)
    asked = pd.DataFrame({"supplier": ["A", "B", "new", None]})
    # Each supplier's own orders, and one more with the pooled mean of 16.
    assert_allclose(model.predict(asked).mean, [(80 + 16) / 9, (80 + 16) / 3, 16, 16])
    assert_array_equal(model.has_evidence(asked), [True, True, False, False])


@pytest.mark.parametrize(("items_differ", "strengths"), [(True, {0.3, 1}), (False, {10, 30})])
def test_items_stand_alone_only_where_they_differ(items_differ, strengths):
    rng = np.random.default_rng(0)
    item = rng.integers(0, 150, 900)
    usual = rng.uniform(10, 100, 150)[item] if items_differ else rng.uniform(10, 100, 900)
    past = orders(rng.integers(1, 900, 900), usual.round(), item=item, supplier="A")
    assert LeadTimeModel().fit(past, TODAY).strengths_[-1] in strengths


def test_an_order_a_year_older_counts_half():
    model = LeadTimeModel().fit(orders(np.array([100, 465]), [10, 40]), TODAY)
    assert model.predict(ANY).mean == pytest.approx(20)


@settings(max_examples=40, deadline=None)
@given(st.integers(0, 1000))
def test_nothing_after_today_is_used(seed):
    rng = np.random.default_rng(seed)
    age, days = rng.integers(-100, 500, 250), rng.integers(0, 200, 250)
    supplier = rng.choice(list("ABC"), 250)
    changed = np.where(days >= age, days + rng.integers(0, 900, 250), days)
    one, other = (
        LeadTimeModel().fit(past, TODAY).predict(pd.DataFrame({"supplier": list("ABC")}))
        for past in (
            orders(age, days, supplier=supplier),
            orders(age, changed, supplier=supplier)[age > 0],
        )
    )
    assert_array_equal(one.values, other.values)


def test_open_orders_alone_teach_nothing():
    with pytest.raises(InputError, match="no order was delivered before 2024-01-01"):
        LeadTimeModel().fit(orders(10, [np.nan, 50]), TODAY)
