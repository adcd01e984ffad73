"""The settings of a backtest: those of a plan, and which past to replay with which models."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from experiments.settings import Chance, Interval, PlanSettings, listed


class BacktestSettings(PlanSettings):
    """`models` defaults to `model`. The baseline always takes part."""

    models: Annotated[list[str], BeforeValidator(listed)] | None = None
    test_periods: Annotated[int, Field(ge=1)] | None = None
    refit_every: Interval | None = None
    replan_every: Interval | None = None
    targets: Annotated[list[Chance], BeforeValidator(listed)] | None = None
