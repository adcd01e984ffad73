import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from forecasting.calendar import Period
from forecasting.horizons.interpolation import HorizonInterpolator, HurdleDistribution

ONE, NONE = np.ones(1), np.zeros(1)


def interpolator(chance, size, variance):
    """Independent periods, each with the given chance of demand, mean size and variance."""

    def distribution(step):
        some = 1 - (1 - chance) ** step
        return HurdleDistribution.from_moments(
            some * ONE, step * chance * size * ONE, step * variance * ONE, NONE
        )

    return HorizonInterpolator(distribution, Period.MONTH, np.array([False]))


@given(st.floats(0.001, 1), st.floats(0.01, 1e6), st.floats(0, 80))
def test_the_mean_is_in_proportion_to_any_horizon(chance, size, horizon):
    total = interpolator(chance, size, chance * size**2 * (1.5 - chance)).total(horizon * ONE)
    assert total.mean == pytest.approx(horizon * chance * size, rel=1e-5, abs=1e-9 * size)


@given(st.integers(0, 1000))
def test_no_value_falls_however_the_rungs_disagree(seed):
    rng = np.random.default_rng(seed)

    def distribution(step):
        mean = step * rng.lognormal(size=20)
        return HurdleDistribution.from_moments(
            rng.random(20), mean, mean**2 * rng.lognormal(0, 2, 20), NONE
        )

    noisy = HorizonInterpolator(distribution, Period.MONTH, np.zeros(20, bool))
    tables = np.array([noisy.total(np.full(20, h)).values for h in np.geomspace(0.01, 30, 25)])
    assert (np.diff(tables, axis=0) >= 0).all()
    assert (np.diff(tables, axis=2) >= 0).all()


def test_a_short_horizon_thins_rare_lumps():
    total = interpolator(0.1, 50, 0.1 * 0.9 * 50**2).total(0.25 * ONE)
    assert total.cdf(1) == pytest.approx(0.9**0.25, abs=0.005)
    assert total.quantile(0.99) == pytest.approx(50, rel=0.1)


@pytest.mark.parametrize("horizon", [0.25, 0.7, 1, 5, 10.5])
def test_steady_demand_varies_with_the_root_of_the_horizon(horizon):
    assert_allclose(
        interpolator(1, 100, 15**2).total(horizon * ONE).std, 15 * horizon**0.5, rtol=0.04
    )
