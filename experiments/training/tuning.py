"""Search a model's settings with Optuna."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from sklearn.base import clone

from experiments.training.settings import TrainSettings
from experiments.training.validation import Exam, validate
from forecasting.errors import InputError
from forecasting.forecaster import Forecaster, Range
from forecasting.models import name_of


@dataclass(frozen=True)
class Trial:
    """One set of settings, and its loss."""

    number: int
    settings: dict[str, float]
    pinball: float


def check_tunable(model: Forecaster) -> None:
    if not model.search_space:
        raise InputError(f"the model '{name_of(model)}' has nothing to tune: leave out --tune")
    if find_spec("optuna") is None:
        raise InputError("--tune needs Optuna: install Orderpoint with its extra, [tune]")


def tune(
    model: Forecaster, exam: Exam, settings: TrainSettings, report: Callable[[Trial], None]
) -> Forecaster:
    """An unfitted model with the best settings found. The first trial has its present ones."""
    trials: list[Trial] = []

    def loss(trial: Any) -> float:
        tried = {name: _suggest(trial, name, span) for name, span in model.search_space.items()}
        pinball = validate(clone(model).set_params(**tried), exam, fits=1).pinball
        trials.append(Trial(trial.number, tried, pinball))
        report(trials[-1])
        return math.inf if math.isnan(pinball) else pinball

    with _quiet_optuna() as optuna:
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=settings.seed))
        study.enqueue_trial({name: getattr(model, name) for name in model.search_space})
        study.optimize(loss, n_trials=settings.tune_trials, timeout=settings.tune_seconds)
    best = min(trials, key=lambda trial: trial.pinball).settings if trials else {}
    return clone(model).set_params(**best)


def _suggest(trial: Any, name: str, span: Range) -> float:
    whole = isinstance(span.low, int) and isinstance(span.high, int)
    suggest = trial.suggest_int if whole else trial.suggest_float
    return suggest(name, span.low, span.high, log=span.log)


@contextmanager
def _quiet_optuna() -> Iterator[Any]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield optuna
    finally:
        optuna.logging.set_verbosity(verbosity)
