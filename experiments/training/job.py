"""The steps of a training, in order."""

from collections.abc import Callable

from sklearn.base import clone

from experiments.cluster import Cluster
from experiments.inputs import Inputs
from experiments.notes import Note, Progress, no_progress
from experiments.training.result import Training
from experiments.training.settings import TrainSettings
from experiments.training.tuning import Trial, tune
from experiments.training.validation import Exam, validate
from forecasting.forecaster import Forecaster
from forecasting.models import BASELINE_MODEL, make_forecaster
from forecasting.sampling import sample_items

_MOST_ITEMS_JUDGED = 5000


def run_training(
    inputs: Inputs,
    settings: TrainSettings,
    model: Forecaster,
    progress: Progress = no_progress,
    on_trial: Callable[[Trial], None] = lambda trial: None,
    cluster: Cluster | None = None,
) -> Training:
    """Tune, validate, and fit on the whole history. `model` lends only its settings."""
    notes = list(inputs.notes)
    # Not the job's seed: every training on this history must face the same items.
    judged = sample_items(inputs.panel, _MOST_ITEMS_JUDGED, seed=0)
    if judged.n_items < inputs.panel.n_items:
        template = "The model is judged on a sample of {count:,} items."
        notes.append(Note(template, {"count": judged.n_items}))
    exam = Exam.of_last(settings.test_periods, judged, settings.test_horizons)
    if settings.tune:
        progress("Tuning")
        earlier = Exam.of_last(None, judged.until(exam.start), settings.test_horizons)
        model = tune(model, earlier, settings, on_trial, cluster)
    progress("Validating")
    validation = validate(model, exam)
    baseline = validate(make_forecaster(BASELINE_MODEL), exam)
    progress("Fitting the model")
    return Training(clone(model).fit(inputs.panel), validation, baseline, exam, tuple(notes))
