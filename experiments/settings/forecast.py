"""The settings of a model and of a forecast."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from experiments.settings.declaration import Assumption, Group, Notation, Section, Setting
from experiments.settings.values import Chance, ModelName, Seed, duration_text
from forecasting.models import DEFAULT_MODEL, MODELS

Horizon = Annotated[
    str, BeforeValidator(duration_text), Notation("H", "float | str | datetime.timedelta")
]


class ModelSettings(Section):
    """Which forecaster to use."""

    model: Annotated[
        ModelName,
        Assumption(
            f"{', '.join(MODELS)}; a saved model's folder; or an MLflow URI.",
            Group.MODEL,
            label=None,
            condition=False,
        ),
    ] = DEFAULT_MODEL
    seed: Annotated[
        Seed,
        Assumption(
            "The same input and seed give the same result.",
            Group.MODEL,
            label=None,
            condition=False,
        ),
    ] = 0


class ForecastSettings(ModelSettings):
    """Which totals to forecast."""

    horizon: Annotated[
        list[Horizon],
        Field(min_length=1),
        Setting("Numbers of periods, or durations: 3,12 or 90d.", Group.FORECAST),
    ] = Field(["1"])
    quantiles: Annotated[
        list[Chance],
        Setting("Levels that the total stays under with these chances.", Group.FORECAST),
    ] = Field([0.8, 0.95])
