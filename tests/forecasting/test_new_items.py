from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from forecasting.models import make_forecaster
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import Evidence


def monthly_means(levels, families):
    panel = DemandPanel.from_array(np.repeat(np.array(levels, float)[:, None], 12, axis=1))
    panel = replace(panel, static=pd.DataFrame({"family": list(families)}, index=panel.items))
    return make_forecaster("auto").fit(panel).predict(panel, 1).mean


def test_a_new_item_gets_the_demand_of_its_small_family():
    assert_allclose(monthly_means([100, 100, 3, np.nan, np.nan], "xxyxy")[3:], [100, 3], rtol=0.01)


def test_a_new_item_gets_about_the_mean_of_unequal_peers():
    mean = monthly_means([60, 100, 140, 2, 3, np.nan], "xxxyyx")[-1]
    assert mean == pytest.approx(100, rel=0.03)


def test_a_single_peer_is_not_followed_where_families_say_nothing():
    mean = monthly_means([10, 100, 10, 100, 10, 100, 10, np.nan], "aabbccdd")[-1]
    assert mean == pytest.approx(49, rel=0.15)


def test_zeros_before_a_launch_are_not_low_demand(fitted, spares, model_name):
    quantity, observed = spares.quantity.copy(), spares.observed.copy()
    quantity[0], observed[0] = np.pad([90, 110, 100, 100], (spares.n_periods - 4, 0)), True
    mean = fitted.predict(replace(spares, quantity=quantity, observed=observed), 2).mean[0]
    # The baseline takes the history as it is.
    assert mean == pytest.approx(20 if model_name == "moments" else 200, rel=0.08)


def test_the_wait_of_a_slow_or_seasonal_item_is_seldom_taken_for_a_launch():
    slow = np.random.default_rng(0).random((3000, 48)) < 0.1
    assert (Evidence(DemandPanel.from_array(slow)).age < 48).mean() < 0.01
    autumn = np.tile([0] * 9 + [50] * 3, 3)
    assert Evidence(DemandPanel.from_array(autumn)).age == 36
