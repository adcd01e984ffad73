from dataclasses import replace
from typing import ClassVar

import numpy as np
import pytest
from scipy.stats import norm

from experiments.inputs import Inputs
from experiments.training.job import run_training
from experiments.training.promotion import compare_with_champion
from experiments.training.settings import TrainSettings
from experiments.training.validation import LEVELS, ValidationSplit, validate
from forecasting.calendar import Period
from forecasting.distributions import Normal
from forecasting.errors import InputError
from forecasting.forecaster import Forecaster, Outlook, Range
from forecasting.models import make_forecaster
from forecasting.panel import DemandPanel

DEMAND = np.random.default_rng(0).normal(20, 2, (30, 36))
PANEL = DemandPanel.from_array(DEMAND)


class Guess(Forecaster):
    """Forecasts `level` a period, and notes what it was fitted on before each forecast."""

    search_space: ClassVar = {"level": Range(0.0, 60.0)}
    forecasts: ClassVar = []

    def __init__(self, *, level=50.0):
        self.level = level

    def _outlook(self, evidence):
        panel = evidence.panel
        self.forecasts.append((self.fitted_until_, panel.calendar.end))
        return Outlook(lambda h: Normal(self.level * h, 2 * np.sqrt(h), panel.whole), None)


def trained(model, panel=PANEL, on_trial=lambda trial: None, **settings):
    return run_training(Inputs(panel), TrainSettings(**settings), model, on_trial=on_trial)


def test_the_loss_is_that_of_a_plain_loop():
    losses = []
    for origin, horizon in [(33, 1), (33, 2), (34, 1), (34, 2), (35, 1)]:
        for row in DEMAND:
            mean, std = row[:origin].mean() * horizon, row[:origin].std(ddof=1) * horizon**0.5
            for level in LEVELS:
                error = row[origin : origin + horizon].sum() - norm.ppf(level, mean, std)
                losses.append(max(level * error, (level - 1) * error) / std)

    found = validate(make_forecaster("moments"), ValidationSplit.of_last(3, PANEL, [1, 2]))
    assert found.pinball == pytest.approx(np.mean(losses))
    assert found.periods == "2022-10-01 to 2022-12-31"


def test_no_forecast_comes_from_a_fit_that_saw_its_periods():
    Guess.forecasts.clear()
    training = trained(Guess())
    assert len({fitted for fitted, _ in Guess.forecasts}) == 3
    assert all(fitted <= origin for fitted, origin in Guess.forecasts)
    assert training.model.fitted_until_ == PANEL.calendar.end


def test_tuning_finds_the_level_and_sees_nothing_of_the_test():
    def search(panel):
        trials = []
        training = trained(Guess(), panel, trials.append, tune=True, tune_trials=25)
        return trials, training.model.level

    trials, level = search(PANEL)
    assert trials[0].settings == {"level": 50}
    assert level == pytest.approx(20, abs=3)
    assert search(replace(PANEL, quantity=DEMAND * np.where(np.arange(36) < 24, 1, 2))) == (
        trials,
        level,
    )


def test_tuning_stops_when_its_time_is_up():
    trials = []
    trained(Guess(), on_trial=trials.append, tune=True, tune_seconds=1e-9)
    assert len(trials) <= 1


@pytest.mark.parametrize(("level", "promoted"), [(20, True), (25, False), (30, False)])
@pytest.mark.parametrize(("fitted_on", "first_day"), [(10, "2022-01-01"), (32, "2022-09-01")])
def test_a_promotion_rests_on_only_periods_that_neither_saw(level, promoted, fitted_on, first_day):
    training, champion = trained(Guess(level=level)), Guess(level=25).fit(PANEL.until(fitted_on))
    Guess.forecasts.clear()
    outcome = compare_with_champion(training, champion)

    assert outcome.promoted == promoted
    assert f"from {first_day} to 2022-12-31" in str(outcome.reason)
    assert all(fitted <= origin for fitted, origin in Guess.forecasts)


@pytest.mark.parametrize(
    ("seen", "reason"),
    [
        (PANEL, "no period that neither has seen"),
        (DemandPanel.from_array(DEMAND, period=Period.WEEK), "forecasts by week"),
    ],
)
def test_without_a_fair_comparison_the_champion_stays(seen, reason):
    outcome = compare_with_champion(trained(Guess(level=20)), Guess(level=50).fit(seen))
    assert not outcome.promoted
    assert reason in str(outcome.reason)


def test_a_history_without_demand_trains_but_wins_nothing():
    nothing = DemandPanel.from_array(np.zeros((2, 9)))
    training = trained(make_forecaster("auto"), nothing)
    assert "no demand" in str(training.verdict)
    assert not compare_with_champion(
        training, make_forecaster("moments").fit(nothing.until(4))
    ).promoted


def test_too_short_a_history_is_refused():
    with pytest.raises(InputError, match="Lower --test-periods"):
        trained(Guess(), test_periods=35)
