"""The settings of a training."""

from typing import Annotated

from pydantic import Field

from experiments.settings import Group, ModelSettings, Notation, Setting
from experiments.settings.values import Count, Positive


class TrainSettings(ModelSettings):
    """How to validate a model, and whether to tune it first."""

    test_periods: Annotated[
        Count | None,
        Setting(
            "The last periods, which judge the model. Default: a third, and at most a year.",
            Group.TRAINING,
        ),
    ] = None
    test_horizons: Annotated[
        list[Count],
        Field(min_length=1),
        Setting("The totals that are judged, in periods.", Group.TRAINING),
    ] = Field([1, 3, 6])
    tune: Annotated[
        bool, Setting("Search the model's hyperparameters first. Needs Optuna.", Group.TRAINING)
    ] = False
    tune_seconds: Annotated[
        Positive,
        Notation("SECONDS"),
        Setting("With --tune: start no trial after this time.", Group.TRAINING),
    ] = 60
    tune_trials: Annotated[
        Count | None,
        Setting(
            "With --tune: the most trials. If they fit the time, the search can be repeated "
            "exactly.",
            Group.TRAINING,
        ),
    ] = None
