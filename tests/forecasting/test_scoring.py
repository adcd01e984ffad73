import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from forecasting.evaluation import scoring
from forecasting.panel import DemandPanel

NAN = np.nan


def test_a_total_with_an_unobserved_or_future_period_is_unknown():
    panel = DemandPanel.from_array([[1, 2, 3, 4], [1, 2, NAN, 4], [NAN, 2, 3, 4], [1, 2, 3, 4]])
    assert_array_equal(scoring.actual_totals(panel, 1, [2, 2, 3, 4]), [5, NAN, 9, NAN])


def test_pinball_by_hand():
    actual, quantiles = np.array([10, NAN, 3, 9]), np.array([[6, 12], [0, 0], [3, 5], [1, 1]])
    # (0.5*4 + 0.1*2) / 2 over a scale of 2, and (0 + 0.1*2) / 2; the last item has no scale.
    loss = scoring.pinball(actual, quantiles, [0.5, 0.9], scale=[2, 1, 1, 0])
    assert loss == pytest.approx((0.55 + 0.1) / 2)


def test_a_level_within_a_jump_of_discrete_demand_is_met():
    actual = np.array([0] * 9 + [4, NAN])
    quantiles = np.tile([0, 0, 5], (11, 1))
    assert_allclose(scoring.calibration(actual, quantiles, [0.8, 0.95, 0.99]), [0, -0.05, 0.01])


def test_bias_and_rmsse_by_hand():
    actual, mean = np.array([4, 6, NAN]), np.array([7, 5, 100])
    assert scoring.bias(actual, mean) == pytest.approx(0.2)
    assert scoring.rmsse(actual, mean, [3, 1, 1]) == pytest.approx(1)
    assert_allclose(scoring.naive_scale(DemandPanel.from_array([[1, 4, NAN, 9, 5]])), 12.5**0.5)


def test_nothing_to_score_is_nan():
    nothing = np.array([NAN])
    assert np.isnan(scoring.pinball(nothing, np.ones((1, 1)), [0.5]))
    assert np.isnan(scoring.bias(nothing, np.ones(1)))
