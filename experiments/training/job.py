"""The steps of a training, in order."""

from collections.abc import Callable

from sklearn.base import clone

from experiments.execution.cluster import Cluster
from experiments.inputs import Inputs
from experiments.notes import Note, Progress, no_progress
from experiments.training.result import Training
from experiments.training.settings import TrainSettings
from experiments.training.tuning import Trial, tune
from experiments.training.validation import ValidationSplit, validate
from forecasting.forecaster import Forecaster
from forecasting.models import BASELINE_MODEL, make_forecaster
from forecasting.preparation.sampling import sample_items

_MOST_VALIDATION_ITEMS = 5000


def run_training(
    inputs: Inputs,
    settings: TrainSettings,
    model: Forecaster,
    progress: Progress = no_progress,
    on_trial: Callable[[Trial], None] = lambda trial: None,
    cluster: Cluster | None = None,
) -> Training:
    """Tune, validate, and fit on the whole history. `model` lends only its hyperparameters."""
    notes = list(inputs.notes)
    # Not the job's seed: every training on this history must face the same items.
    sample = sample_items(inputs.panel, _MOST_VALIDATION_ITEMS, seed=0)
    if sample.n_items < inputs.panel.n_items:
        template = "The model is judged on a sample of {count:,} items."
        notes.append(Note(template, {"count": sample.n_items}))
    split = ValidationSplit.of_last(settings.test_periods, sample, settings.test_horizons)
    if settings.tune:
        progress("Tuning")
        earlier = ValidationSplit.of_last(None, sample.until(split.start), settings.test_horizons)
        model = tune(model, earlier, settings, on_trial, cluster)
    progress("Validating")
    validation = validate(model, split)
    baseline = validate(make_forecaster(BASELINE_MODEL), split)
    progress("Fitting the model")
    return Training(clone(model).fit(inputs.panel), validation, baseline, split, tuple(notes))
