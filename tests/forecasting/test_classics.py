import numpy as np
import pytest
from scipy.stats import binom

from forecasting.models import make_forecaster
from forecasting.panel import DemandPanel

HISTORY = [0, 4, 0, np.nan, 0, 0, 8, 0]


def forecast(name, history, horizon, **settings):
    panel = DemandPanel.from_array(history)
    return make_forecaster(name, **settings).fit(panel).predict(panel, horizon)


def test_sba_by_hand():
    # Sizes go 6, 5, 6.5 and intervals 3, 2.5, 3.25; the unknown period does not count.
    assert forecast("sba", HISTORY, 3, smoothing=0.5).mean == pytest.approx(3 * 0.75 * 6.5 / 3.25)


def test_tsb_by_hand():
    chance = 2 / 7 / 2**7 + 1 / 2**6 + 1 / 2**2
    assert forecast("tsb", HISTORY, 3, smoothing=0.5).mean == pytest.approx(3 * chance * 6.5)


def test_the_bootstrap_of_one_size_is_binomial():
    total = forecast("bootstrap", [10, 0, 0, 0] * 6, 6)
    assert total.mean == pytest.approx(15)
    for sales in range(4):
        assert total.cdf(10 * sales + 5) == pytest.approx(binom.cdf(sales, 6, 0.25), abs=0.04)


def test_moments_by_hand():
    total = forecast("moments", [2, 4, np.nan, 6], 9)
    assert (total.mean, total.std) == (36, 6)
