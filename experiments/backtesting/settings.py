"""The settings of a backtest: those of a plan, and which past to replay with which models."""

from typing import Annotated

from experiments.settings import Assumption, Group, Notation, PlanSettings
from experiments.settings.values import Chance, Count, Interval, ModelName

_MODELS_HINT = "Sequence[{0}] | Mapping[str, {0}] | {0}".format("orderpoint.api.models.Model")


class BacktestSettings(PlanSettings):
    """`models` defaults to `model`. The baseline always takes part."""

    models: Annotated[
        list[ModelName] | None,
        Notation("MODEL,...", _MODELS_HINT),
        Assumption(
            "The models to try beside the baseline. Default: --model.",
            Group.REPLAY,
            label=None,
            condition=False,
        ),
    ] = None
    test_periods: Annotated[
        Count | None,
        Assumption(
            "How many of the last periods are replayed. Default: a third.",
            Group.REPLAY,
            label="Periods replayed",
            condition=False,
        ),
    ] = None
    refit_every: Annotated[
        Interval | None,
        Assumption(
            "How often models are fitted. Default: three times in all.",
            Group.REPLAY,
            label="Models are fitted every",
            condition=False,
        ),
    ] = None
    replan_every: Annotated[
        Interval | None,
        Assumption(
            "How often levels are set. Default: every period, or 36 times.",
            Group.REPLAY,
            label="Levels are set every",
            condition=False,
        ),
    ] = None
    targets: Annotated[
        list[Chance] | None,
        Assumption(
            "The targets of the frontier. Default: 14, from 0.3 to 0.995.",
            Group.REPLAY,
            label="Targets of the frontier",
            condition=False,
        ),
    ] = None
