import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from forecasting.distributions import CHANCES, WEIGHTS, Normal, Tabulated

WHOLE, FRACTIONAL = np.array([True]), np.array([False])


def random_table(seed, whole):
    rng = np.random.default_rng(seed)
    values = rng.gamma(0.5, 8, len(CHANCES)) * (rng.random(len(CHANCES)) < rng.random())
    return Tabulated(np.sort(values)[None], np.array([whole]))


def outcomes(table):
    """Every value that the table's one item can take, and its chance."""
    values = table.values[0]
    if not table.whole[0]:
        return values, WEIGHTS
    fraction = values % 1
    return (
        np.r_[np.floor(values), np.floor(values) + 1],
        np.r_[WEIGHTS * (1 - fraction), WEIGHTS * fraction],
    )


@given(st.integers(0, 10**6), st.booleans(), st.integers(-8, 120), st.floats(0.01, 0.999))
def test_a_table_agrees_with_a_sum_over_its_outcomes(seed, whole, quarters, chance):
    table, level = random_table(seed, whole), quarters / 4
    values, chances = outcomes(table)
    mean = values @ chances
    assert table.mean[0] == pytest.approx(mean)
    assert table.std[0] ** 2 == pytest.approx((values - mean) ** 2 @ chances)
    assert table.cdf(level)[0] == pytest.approx(chances[values <= level].sum(), abs=1e-9)
    assert table.expected_shortage(level)[0] == pytest.approx(
        np.maximum(values - level, 0) @ chances, abs=1e-9
    )
    enough = [v for v in values if chances[values <= v].sum() >= chance - 1e-12]
    assert table.quantile(chance)[0] == min(enough)


@given(st.integers(0, 10**6), st.integers(-3, 20))
def test_shortage_beyond_a_level_sums_the_shortages_above_it(seed, level):
    table = random_table(seed, whole=True)
    above = np.arange(level + 1, 400)[None]
    assert table.shortage_beyond(level)[0] == pytest.approx(
        table.expected_shortage(above).sum(), abs=1e-8
    )
    table = random_table(seed, whole=False)
    values, chances = outcomes(table)
    assert table.shortage_beyond(level)[0] == pytest.approx(
        np.maximum(values - level, 0) ** 2 @ chances / 2, abs=1e-8
    )


@pytest.mark.parametrize("rate", [0.02, 0.7, 6.0])
def test_tabulated_points_recover_a_poisson(rate):
    counts = np.arange(60.0)[::-1]
    table = Tabulated.from_points(counts[None], stats.poisson.pmf(counts, rate), WHOLE)
    assert table.mean[0] == pytest.approx(rate)
    levels = np.arange(12)
    assert table.cdf(levels[None])[0] == pytest.approx(stats.poisson.cdf(levels, rate), abs=1e-3)


def test_a_mixture_weighs_its_parts_item_by_item():
    whole = np.array([True, True])
    low, high = (Normal(np.full(2, mean), np.zeros(2), whole) for mean in (1.0, 1e6))
    mixed = Tabulated.mixture([low, high], [[0.7, 0.3], [1.0, 0.0]])
    assert mixed.mean == pytest.approx([0.7 + 3e5, 1])
    assert mixed.quantile([[0.5, 0.9]]).tolist() == [[1, 1e6], [1, 1]]


def test_the_normal_matches_scipy():
    normal, exact = Normal(np.array([38.46]), np.array([8.0]), FRACTIONAL), stats.norm(38.46, 8)
    assert normal.quantile(0.95)[0] == pytest.approx(51.62, abs=0.005)
    for level in (30, 45):
        assert normal.cdf(level)[0] == pytest.approx(exact.cdf(level))
        assert normal.expected_shortage(level)[0] == pytest.approx(
            exact.expect(lambda x, level=level: x - level, lb=level)
        )
    assert normal.tabulated().std[0] == pytest.approx(8, rel=0.005)


def test_a_normal_without_spread_is_a_certainty():
    certain = Normal(np.array([5.0]), np.array([0.0]), WHOLE)
    assert certain.cdf([[4, 5]]).tolist() == [[0, 1]]
    assert certain.expected_shortage([[3, 5, 7]]).tolist() == [[2, 0, 0]]
    assert certain.quantile(0.99).tolist() == [5]


def test_samples_are_whole_and_keep_the_mean():
    table = random_table(3, whole=True)
    draws = table.sample(200_000, np.random.default_rng(0))
    assert (draws % 1 == 0).all()
    assert draws.mean() == pytest.approx(table.mean[0], rel=0.03)
