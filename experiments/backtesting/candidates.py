"""Who takes part in a backtest, and the targets that each is swept over."""

from collections.abc import Mapping
from dataclasses import dataclass

from experiments.backtesting.settings import BacktestSettings
from forecasting.forecaster import Forecaster
from forecasting.models import BASELINE_MODEL, make_forecaster

BASELINE = "baseline"
CURRENT = "current"
REFERENCE_TARGET = 0.95
_TARGETS = (0.3, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 0.995)
_BUDGET_MULTIPLES = (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model with the settings that turn it into levels.

    It is replayed once as its settings have it, and once for each target in `sweep`.
    """

    name: str
    forecaster: Forecaster
    settings: BacktestSettings

    @property
    def target_kind(self) -> str:
        """The name of the setting that the sweep moves, or `cost` if there is none."""
        given = ("fill_rate", "budget", "catalogue_fill_rate")
        otherwise = "cost" if self.settings.policy == "cost" else "service_level"
        return next((kind for kind in given if getattr(self.settings, kind) is not None), otherwise)

    @property
    def target(self) -> float | None:
        """The one target that its settings give all items, if they do."""
        return getattr(self.settings, self.target_kind, None)

    @property
    def sweep(self) -> list[float]:
        if self.target_kind == "cost" or self.name == CURRENT:
            return []
        if self.settings.budget is not None:
            return sorted({self.settings.budget * multiple for multiple in _BUDGET_MULTIPLES})
        return sorted({*(self.settings.targets or _TARGETS), self.target or REFERENCE_TARGET})

    def aimed_at(self, target: float) -> BacktestSettings:
        return self.settings.model_copy(update={self.target_kind: target})

    @property
    def labels(self) -> dict[str, str]:
        """The columns that name it in the results."""
        if self.name == CURRENT:
            return {"candidate": CURRENT, "model": CURRENT, "policy": "ss", "method": "given"}
        return {
            "candidate": self.name,
            "model": self.settings.model,
            "policy": self.settings.policy,
            "method": self.settings.method,
        }


def line_up(
    settings: BacktestSettings, models: Mapping[str, Forecaster], *, has_current_levels: bool
) -> list[Candidate]:
    """The baseline first. `moments` in a list of models is that baseline; alone, it is a rival."""
    textbook = settings.model_copy(
        update={
            "model": BASELINE_MODEL,
            "method": "textbook",
            "policy": "auto" if settings.policy == "cost" else settings.policy,
            "budget": None,
            "catalogue_fill_rate": None,
        }
    )
    baseline = Candidate(BASELINE, make_forecaster(BASELINE_MODEL), textbook)
    rivals = [
        Candidate(name, forecaster, settings.model_copy(update={"model": name}))
        for name, forecaster in models.items()
        if name != BASELINE_MODEL or len(models) == 1
    ]
    current = [Candidate(CURRENT, baseline.forecaster, textbook)] if has_current_levels else []
    return [baseline, *(rival for rival in rivals if rival.settings != textbook), *current]
