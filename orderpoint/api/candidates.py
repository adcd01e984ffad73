"""The models of a backtest, each under a name of its own."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import count
from typing import Any

from experiments.backtesting.candidates import BASELINE, CURRENT, SEPARATE
from experiments.backtesting.settings import BacktestSettings
from experiments.notes import Note
from experiments.settings.declaration import listed
from experiments.tracking.credentials import without_secrets
from experiments.tracking.tracker import Tracker
from forecasting.forecaster import Forecaster
from forecasting.models import BASELINE_MODEL, MODELS
from forecasting.panel import DemandPanel
from orderpoint.api.models import ModelChoice, check_hyperparameters, is_text
from orderpoint.api.supplied import supplied_candidates
from orderpoint.reading import ReadingOptions, Source


class CandidateModels:
    """What `models`, or else `model`, and `forecasts` put beside the baseline."""

    def __init__(
        self,
        keywords: Mapping[str, Any],
        job: BacktestSettings,
        forecasts: Source | None,
        tracker: Tracker,
    ) -> None:
        self._job, self._forecasts, self._tracker = job, forecasts, tracker
        self._given = _entries(keywords, job)
        self._by_name: dict[str, ModelChoice] = {}
        self._columns: dict[str, str] = {}
        if forecasts is None:
            _ = self._choices  # a slip shows before the tables are read

    def for_history(
        self, panel: DemandPanel, options: ReadingOptions
    ) -> tuple[dict[str, Forecaster], BacktestSettings, list[Note]]:
        """The unfitted models by name, the settings that name them, and what to know of them."""
        job, supplied = self._job, {}
        notes: list[Note] = []
        if self._forecasts is not None:
            named = [model for _, model in self._given if isinstance(model, str)]
            found, job, notes = supplied_candidates(self._forecasts, panel, job, options, named)
            supplied = {model.name: model for model in found}
            columns = supplied.keys() - MODELS.keys()
            self._given = [e for e in self._given if not (is_text(e[1]) and e[1] in columns)]
        # A built-in model that is asked for by its name keeps that name.
        own = [choice.name for choice in self._choices if choice.is_built_in]
        taken, models = {BASELINE, CURRENT, SEPARATE, *own}, {}
        for choice in self._choices:
            name = choice.name if choice.is_built_in else _distinct(choice.short_name, taken)
            models[name], self._by_name[name] = choice.unfitted(), choice
            notes += choice.refit_notes()
        self._columns = {_distinct(column, taken): column for column in supplied}
        models |= {name: supplied[column] for name, column in self._columns.items()}
        names = list(models)
        return models, job.model_copy(update={"model": names[0], "models": names}), notes

    def for_a_plan(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """A candidate's settings, with its model as `plan` knows it and only the hyperparameters
        that it takes. An object has no such name, so it is left out.
        """
        name, values = settings["model"], dict(settings)
        params = values.pop("params", {})
        if (choice := self._by_name.get(name)) is None:
            return values | {"model": self._columns.get(name, name)}
        given = self._given[self._choices.index(choice)][1]
        values["model"] = without_secrets(choice.name) if is_text(given) else None
        values["params"] = {key: each for key, each in params.items() if choice.takes(key)} or None
        return {key: value for key, value in values.items() if value is not None}

    @cached_property
    def _choices(self) -> list[ModelChoice]:
        choices = [ModelChoice(m, self._job, self._tracker, label) for label, m in self._given]
        check_hyperparameters(self._job.params, choices)
        return choices


def _entries(keywords: Mapping[str, Any], job: BacktestSettings) -> list[tuple[str | None, Any]]:
    """Each model as it was given, with the label that the user gave it, if any."""
    models, model = keywords.get("models"), keywords.get("model")
    if isinstance(models, Mapping):
        return [(str(label), each) for label, each in models.items()]
    if models is None:
        models = [model] if model is not None and not is_text(model) else job.models or [job.model]
    # A pipeline and an ensemble can be iterated, but each is one model.
    entries: Iterable[Any] = [models] if hasattr(models, "get_params") else listed(models)
    once = {str(each) if is_text(each) else id(each): each for each in entries}
    return [(None, each) for each in once.values()] or [(None, job.model)]


def _distinct(name: str, taken: set[str]) -> str:
    """The name, numbered if it is taken or would pass for the baseline's model."""
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    free = next(each for each in names if each not in taken and each != BASELINE_MODEL)
    taken.add(free)
    return free
