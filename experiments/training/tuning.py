"""Search a model's hyperparameters with Optuna."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import starmap
from typing import Any

from sklearn.base import clone

from experiments.execution.cluster import Cluster
from experiments.training.settings import TrainSettings
from experiments.training.validation import ValidationSplit, validate
from forecasting.errors import InputError
from forecasting.forecaster import Forecaster, Range
from forecasting.models import name_of


@dataclass(frozen=True)
class Trial:
    """One set of hyperparameters, and its loss."""

    number: int
    settings: dict[str, float]
    pinball: float


def check_tunable(model: Forecaster) -> None:
    if not model.search_space:
        raise InputError(f"the model '{name_of(model)}' has nothing to tune: leave out --tune")
    if find_spec("optuna") is None:
        raise InputError("--tune needs Optuna: install Orderpoint with its extra, [tune]")


def tune(
    model: Forecaster,
    split: ValidationSplit,
    settings: TrainSettings,
    report: Callable[[Trial], None],
    cluster: Cluster | None = None,
) -> Forecaster:
    """An unfitted model with the best hyperparameters found. The first trial has its present ones.

    A cluster tries one set of hyperparameters on each worker at a time.
    """
    trials: list[Trial] = []
    deadline, most = time.monotonic() + settings.tune_seconds, settings.tune_trials or math.inf
    at_once, run = (1, starmap) if cluster is None else (cluster.n_workers, cluster.map)
    with _quiet_optuna() as optuna:
        study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=settings.seed))
        study.enqueue_trial({name: model.get_params()[name] for name in model.search_space})
        while len(trials) < most and time.monotonic() < deadline:
            asked = [study.ask() for _ in range(int(min(at_once, most - len(trials))))]
            tried = [_suggest(trial, model.search_space) for trial in asked]
            losses = run(_loss, [(clone(model).set_params(**each), split) for each in tried])
            for trial, values, loss in zip(asked, tried, losses, strict=True):
                study.tell(trial, math.inf if math.isnan(loss) else loss)
                trials.append(Trial(trial.number, values, loss))
                report(trials[-1])
    best = min(trials, key=lambda trial: trial.pinball).settings if trials else {}
    return clone(model).set_params(**best)


def _loss(model: Forecaster, split: ValidationSplit) -> float:
    return validate(model, split, fits=1).pinball


def _suggest(trial: Any, space: Mapping[str, Range]) -> dict[str, float]:
    values = {}
    for name, span in space.items():
        suggest = trial.suggest_int if span.whole else trial.suggest_float
        values[name] = suggest(name, span.low, span.high, log=span.log)
    return values


@contextmanager
def _quiet_optuna() -> Iterator[Any]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield optuna
    finally:
        optuna.logging.set_verbosity(verbosity)
