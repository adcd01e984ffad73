import numpy as np
import pytest
from numpy.testing import assert_array_equal

from forecasting.learning.examples import Examples
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import Evidence


@pytest.fixture(scope="module")
def panel():
    rng = np.random.default_rng(0)
    sold = rng.random((800, 49)) < 0.2
    return DemandPanel.from_array(sold * np.ceil(rng.lognormal(1, 1, sold.shape)))


def draw(panel, most=10_000, seed=0):
    return Examples.draw(Evidence(panel), most, seed)


def keys(panel):
    examples = draw(panel)
    dates = panel.calendar.date_of(examples.origin)
    return set(zip(panel.items[examples.item], dates, examples.horizon, strict=True))


def test_totals_are_what_followed_the_origin(panel):
    examples = draw(panel, most=500)
    assert 0 < len(examples.item) <= 500
    rows = zip(examples.item, examples.origin, examples.horizon, strict=True)
    demand = Evidence(panel).demand
    assert_array_equal(examples.total, [demand[i, t : t + h].sum() for i, t, h in rows])


def test_large_totals_are_favoured_and_the_weights_undo_it(panel):
    sample, everything = draw(panel), draw(panel, most=10**12)
    mean = np.average(everything.total, weights=everything.weight)
    assert sample.total.mean() > 1.5 * mean
    assert np.average(sample.total, weights=sample.weight) == pytest.approx(mean, rel=0.03)


def test_more_items_or_a_period_more_keep_most_of_the_sample(panel):
    usual = keys(panel.until(48))
    assert len(usual & keys(panel.until(48).take(slice(10, None)))) > 0.97 * len(usual)
    assert len(usual & keys(panel)) > 0.8 * len(usual)


def test_an_intermittent_item_lies_in_one_fold(panel):
    examples = draw(panel)
    one, other = (set(examples.item[examples.fold == fold]) for fold in (0, 1))
    assert min(len(one), len(other)) > 300
    assert not one & other
