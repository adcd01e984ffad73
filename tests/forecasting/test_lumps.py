"""The default forecaster on synthetic lumps: the fill rates it gives, and how steady they are."""

import numpy as np
import pytest

from forecasting.models import make_forecaster
from forecasting.panel import DemandPanel

ITEMS, PERIODS = 1200, 60


@pytest.fixture(scope="module")
def demand():
    """Forty courses that the demand of the same items could take."""
    rng = np.random.default_rng(0)
    often, size = rng.uniform(0.04, 0.25, (ITEMS, 1)), rng.lognormal(1.5, 1, (ITEMS, 1))
    shape = (40, ITEMS, PERIODS + 1)
    return (rng.random(shape) < often) * np.ceil(size * rng.lognormal(0, 0.9, shape))


def outlook(history, name="auto", seed=0):
    panel = DemandPanel.from_array(history)
    return make_forecaster(name, seed=seed).fit(panel).outlook(panel)


@pytest.fixture(scope="module")
def usual(demand):
    return outlook(demand[0, :, :PERIODS])


def levels(outlook, lead_time, review):
    """The order-up-to levels that promise a fill rate of 95%, by bisection."""
    count = len(outlook.model)
    start, end = (outlook.total(np.full(count, 1.0 * h)) for h in (lead_time, lead_time + review))
    low, high = np.zeros(count), end.quantile(0.99999) + 1
    for _ in range(25):
        middle = (low + high) / 2
        short = end.expected_shortage(middle) - start.expected_shortage(middle)
        enough = short <= 0.05 * (end.mean - start.mean)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high


def fill_rate(demand, level, lead_time, review):
    start, end = (demand[1:, :, :h].sum(axis=2) for h in (lead_time, lead_time + review))
    short = np.maximum(end - level, 0) - np.maximum(start - level, 0)
    return 1 - short.sum() / (end - start).sum()


@pytest.mark.parametrize(("lead_time", "review"), [(2, 1), (7, 1), (3, 6), (9, 12)])
def test_a_fill_rate_is_met(demand, usual, lead_time, review):
    level = levels(usual, lead_time, review)
    assert fill_rate(demand, level, lead_time, review) == pytest.approx(0.95, abs=0.025)


def test_the_pooled_model_meets_it_too(demand):
    level = levels(outlook(demand[0, :, :PERIODS], "pooled"), 3, 6)
    assert fill_rate(demand, level, 3, 6) == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("horizon", [3, 12, 36])
def test_the_mean_is_about_right_at_any_horizon(demand, usual, horizon):
    mean = usual.total(np.full(ITEMS, 1.0 * horizon)).mean
    assert mean.mean() == pytest.approx(horizon * demand.mean(), rel=0.1)


@pytest.mark.parametrize("change", ["seed", "period"])
def test_a_refit_moves_the_levels_little(demand, usual, change):
    history = demand[0, :, : PERIODS + (change == "period")]
    quiet = history[:, -1] == 0
    other = outlook(history, seed=int(change == "seed"))
    before, after = (levels(each, 9, 6)[quiet] for each in (usual, other))
    assert np.abs(after - before).sum() < 0.06 * before.sum()


def test_a_small_catalogue_leans_on_the_pooled_model_about_as_much_every_month(demand):
    panels = (DemandPanel.from_array(demand[0, :120, :periods]) for periods in (59, 60, 61))
    weights = [make_forecaster("auto").fit(panel).pooled_weight_ for panel in panels]
    assert 0.2 < min(weights) <= max(weights) < min(weights) + 0.12
