"""Totals from forecasts of single steps, against closed forms and brute force."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import nbinom, norm

from forecasting import phrases
from forecasting.distributions import Tabulated
from forecasting.models import make_forecaster
from forecasting.models.supplied import Supplied, error_correlation
from forecasting.panel import DemandPanel
from forecasting.supplied.table import ForecastTable
from forecasting.supplied.totals import Totals

LEVELS = np.array([0.025, 0.1, 0.9, 0.975])


def total(steps, horizon, levels=None, correlation=0.0, whole=False):
    totals = Totals.of(np.array([steps], dtype=float), levels, correlation, longest=100)
    return Tabulated(totals.at(np.array([float(horizon)])), np.array([whole]))


def normal_steps(means, deviation):
    return [[mean, *norm.ppf(LEVELS, mean, deviation)] for mean in means]


@pytest.mark.parametrize("correlation", [0, 0.3, 1])
@pytest.mark.parametrize("horizon", [1, 2, 7, 40, 80, 160])
def test_normal_steps_add_up_as_the_closed_form_says(horizon, correlation):
    """The forecast has 40 steps, so the longer horizons are carried on."""
    means = np.resize([100, 140, 90, 70], 160)
    found = total(normal_steps(means[:40], 10), horizon, LEVELS, correlation)
    deviation = 10 * np.sqrt(horizon * (1 + (horizon - 1) * correlation))
    scores = (found.quantile([[0.8, 0.95, 0.99]])[0] - means[:horizon].sum()) / deviation
    assert found.mean == pytest.approx(means[:horizon].sum())
    assert_allclose(scores, norm.ppf([0.8, 0.95, 0.99]), rtol=0.04)


def test_part_of_a_step_has_its_share_of_the_mean_and_of_the_variance():
    found = total(normal_steps([400], 20), 0.25, LEVELS)
    assert (found.mean[0], found.std[0]) == pytest.approx((100, 10), rel=0.01)


def test_quantiles_of_counts_add_up_to_about_the_exact_total():
    levels = np.array([0.5, 0.8, 0.9, 0.95, 0.99])
    steps = [[2.0, *nbinom.ppf(levels, 0.5, 0.2)]] * 12
    assert_array_equal(total(steps, 1, levels, whole=True).quantile([levels])[0], steps[0][1:])
    found = total(steps, 12, levels, whole=True)
    assert found.mean == pytest.approx(24)
    assert_allclose(found.quantile([levels])[0], nbinom.ppf(levels, 6, 0.2), rtol=0.07)


def test_a_mean_above_every_quantile_lies_in_the_tail():
    found = total([[0.3, 0, 0, 0]], 1, np.array([0.5, 0.8, 0.9]))
    assert (found.mean[0], found.quantile(0.89)[0]) == pytest.approx((0.3, 0))


def test_intervals_that_reach_below_zero_keep_their_mean_and_their_upper_end():
    found = total(normal_steps([0.5] * 9, 2), 9, LEVELS)
    assert found.values.min() == 0
    assert found.mean == pytest.approx(4.5, rel=0.01)
    assert found.quantile(0.95) == pytest.approx(norm.ppf(0.95, 4.5, 6), rel=0.03)


@pytest.mark.parametrize("horizon", [1, 5, 6])
def test_sample_paths_are_summed_path_by_path(horizon):
    rng = np.random.default_rng(0)
    paths = rng.gamma(2, 5, 2000) * rng.uniform(0.8, 1.2, (6, 2000))
    found, sums = total(paths, horizon), paths[:horizon].sum(axis=0)
    assert found.mean == pytest.approx(sums.mean())
    assert_allclose(found.quantile([[0.7, 0.9]])[0], np.quantile(sums, [0.7, 0.9]), rtol=0.01)


@given(
    arrays(float, (3, 5), elements=st.floats(-20, 1e4) | st.just(0.0)),
    st.sampled_from([None, LEVELS]),
    st.floats(0, 1),
)
def test_no_total_is_negative_or_falls_with_the_level_or_the_horizon(steps, levels, correlation):
    steps[:, 1:].sort(axis=1)
    totals = Totals.of(steps[None], levels, correlation, longest=12)
    horizons = [0, 0.01, 0.3, 1, 1.5, 3, 4, 12, 50]
    values = np.vstack([totals.at(np.array([horizon], dtype=float)) for horizon in horizons])
    assert (values[0] == 0).all()
    assert (np.diff(values, axis=0) >= -1e-6).all()
    assert (np.diff(values, axis=1) >= -1e-6).all()


def test_a_forecast_is_used_from_its_cutoff_until_a_later_one_or_its_end():
    panel = DemandPanel.from_array(np.full((2, 12), 7.0))
    made = panel.calendar.date_of([7, 4])
    table = ForecastTable(
        name="Mine",
        items=pd.Index(["0", "0"]),
        known_from=made,
        start=made,
        steps=np.array([2, 4]),
        width=np.array([1, 1]),
        values=np.array([70.0, 80, 4, 5, 6, 999]),
    )
    model = Supplied(table).fit(panel.until(3))
    means = [model.predict(panel.until(origin), 1).mean for origin in range(3, 10)]
    assert_allclose([mean[0] for mean in means], [7, 4, 5, 6, 70, 80, 7], rtol=0.1)
    outlook = model.outlook(panel.until(5))
    notes = outlook.notes(np.full(2, 4.0))
    assert outlook.model.tolist() == ["Mine", "pooled"]
    assert outlook.total(np.full(2, 3.0)).mean == pytest.approx([1010, 21])
    assert notes[phrases.NOT_SUPPLIED].tolist() == [False, True]
    assert notes[phrases.PAST_LAST_STEP].tolist() == [True, False]
    assert notes[phrases.EARLIER_CUTOFF].tolist() == [True, False]


def test_the_correlation_is_that_of_the_error_in_the_level():
    """The mean of n periods errs by 1/n of their variance, which every later error shares."""
    demand = np.random.default_rng(0).normal(100, 10, (3000, 8))
    panel = DemandPanel.from_array(demand)
    found = error_correlation(make_forecaster("moments").fit(panel), panel)
    assert found == pytest.approx(1 / (1 + 4), abs=0.04)
