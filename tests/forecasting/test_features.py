from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from forecasting.calendar import Period
from forecasting.features.history import HALF_LIVES, discounted_sums
from forecasting.features.season import Season
from forecasting.features.table import Columns, FeatureTable
from forecasting.preparation.evidence import Evidence


@pytest.mark.parametrize("origins", [[9, 1, 4, 9], [7, 7, 7, 7]])
def test_discounted_sums_against_a_plain_loop(origins):
    values, items = np.random.default_rng(0).random((3, 9)), [2, 0, 1, 0]
    expected = [
        [
            sum(values[item, t] * 0.5 ** ((origin - 1 - t) / half_life) for t in range(origin))
            for item, origin in zip(items, origins, strict=True)
        ]
        for half_life in HALF_LIVES[Period.WEEK]
    ]
    sums = discounted_sums([values], Period.WEEK, np.array(items), np.array(origins))
    assert_allclose(sums[0], expected)


def test_a_season_compares_the_horizon_with_the_whole_cycle():
    values = np.tile([6.0, 2, 0, 0], (1, 3))
    season = Season(values, np.ones_like(values), 4, np.array([0]), np.array([12]), credibility=1)
    # Thrice the mean in the first quarter, damped by a tenth; a whole year is average.
    assert_allclose(np.exp(season.ahead(1)), 1 + 0.9 * 2)
    assert_allclose(np.exp(season.ahead(4)), 1)
    assert_allclose(np.exp(season.ahead(5)), (4 + 2.8) / 5)


def test_an_items_own_features_are_those_it_had_at_the_origin(spares):
    """What is learned from past origins is what a forecast from that origin would have seen."""
    panel = spares.take(slice(25, None))
    then, now = Evidence(panel.until(28)), Evidence(panel)
    item = np.flatnonzero(then.has_record)
    columns, horizon = replace(Columns.of(now), groups={}), np.full(len(item), 3)
    expected = FeatureTable(then, columns, item, np.full(len(item), 28)).over(horizon)
    origins = np.repeat([28, 40], len(item))
    learned = FeatureTable(now, columns, np.tile(item, 2), origins).over(np.tile(horizon, 2))
    for name, values in expected.items():
        if not name.startswith("catalogue"):
            assert_allclose(learned[name][: len(item)], values, atol=1e-7, err_msg=name)
