"""The settings of a training."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from experiments.settings import ModelSettings, Positive, listed


class TrainSettings(ModelSettings):
    """How to validate a model, and whether to tune it first.

    Attributes:
        test_periods: The last periods, which judge it. By default a third, and at most a year.
        test_horizons: The totals that are judged, in periods.
        tune_trials: With a number of trials that fits the time, a search can be repeated exactly.
    """

    test_periods: Annotated[int, Field(ge=1)] | None = None
    test_horizons: Annotated[
        list[Annotated[int, Field(ge=1)]], BeforeValidator(listed), Field(min_length=1)
    ] = Field([1, 3, 6])
    tune: bool = False
    tune_seconds: Positive = 60
    tune_trials: Annotated[int, Field(ge=1)] | None = None
