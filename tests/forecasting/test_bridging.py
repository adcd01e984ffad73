import numpy as np
import pytest
from scipy import stats

from forecasting.distributions import Normal, Tabulated
from forecasting.horizons.bridging import starting_at

WHOLE = np.array([True])


def poisson_with_a_season(horizon):
    """A rate of 0.2 for three periods, and of 1 after them."""
    counts = np.arange(80.0)[None]
    mean = 0.2 * np.minimum(horizon, 3) + np.maximum(horizon - 3, 0)
    return Tabulated.from_points(counts, stats.poisson.pmf(counts, mean[:, None]), WHOLE)


@pytest.mark.parametrize(("start", "horizon", "mean"), [(0.5, 2, 0.4), (2.5, 1, 0.6), (6, 4, 4)])
def test_the_season_counts_from_the_later_day(start, horizon, mean):
    total = starting_at(poisson_with_a_season, np.array([start]))(np.array([horizon]))
    assert total.mean[0] == pytest.approx(mean, rel=1e-6)
    assert total.std[0] == pytest.approx(np.sqrt(mean), rel=0.25)


def test_rare_demand_in_a_busy_season_comes_more_often_not_in_larger_lumps():
    total = starting_at(poisson_with_a_season, np.array([3.0]))(np.array([0.5]))
    assert total.cdf(0)[0] == pytest.approx(stats.poisson.pmf(0, 0.5), abs=0.01)


def test_independent_periods_look_the_same_from_any_day():
    def steady(horizon):
        return Normal(100 * horizon, 10 * np.sqrt(horizon), WHOLE)

    total = starting_at(steady, np.array([6.6]))(np.array([2.0]))
    assert (total.mean[0], total.std[0]) == pytest.approx((200, 10 * np.sqrt(2)))


def test_a_drifting_level_is_less_certain_after_a_gap():
    def random_walk(horizon):
        return Normal(100 * horizon, np.sqrt(horizon**3 / 3), WHOLE).tabulated()

    total = starting_at(random_walk, np.array([12.0]))(np.array([1.0]))
    assert total.std[0] == pytest.approx(np.sqrt(12 + 1 / 3), rel=0.15)
