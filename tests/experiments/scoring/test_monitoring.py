import numpy as np
import pytest

from experiments.scoring.monitoring import check_model
from forecasting.models import make_forecaster
from forecasting.panel import DemandPanel

DEMAND = np.random.default_rng(0).poisson(20, (300, 36))


def remarks(demand, fitted_on=36):
    model = make_forecaster("pooled").fit(DemandPanel.from_array(DEMAND[:, :fitted_on]))
    return " ".join(map(str, check_model(model, DemandPanel.from_array(demand))))


def test_a_model_is_stale_after_half_a_year():
    assert remarks(DEMAND, fitted_on=30) == ""
    assert "7 periods since" in remarks(DEMAND, fitted_on=29)


@pytest.mark.parametrize(("factor", "warning"), [(1.5, "above"), (0.5, "below")])
def test_a_shift_in_recent_demand_is_noticed(factor, warning):
    shifted = np.round(DEMAND * np.where(np.arange(36) < 33, 1, factor))
    assert f"last 3 periods was {warning}" in remarks(shifted)


def test_one_odd_item_of_three_is_no_evidence():
    few = DEMAND[:3].copy()
    few[0, -1] = 500
    assert remarks(few) == ""


@pytest.mark.parametrize("periods", [1, 2, 30])
def test_a_model_that_knows_the_future_is_pointed_out(periods):
    assert "past the end of this history" in remarks(DEMAND[:, :periods])
