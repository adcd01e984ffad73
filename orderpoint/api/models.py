"""What `--model` can be: a name, a saved model's folder, or an MLflow URI."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from tempfile import mkdtemp

from sklearn.base import clone

from experiments.monitoring import check_model
from experiments.notes import Note
from experiments.tracking.messages import without_secrets
from experiments.tracking.models import load_fetched, load_packaged
from experiments.tracking.tracker import Tracker
from forecasting.errors import InputError
from forecasting.forecaster import Forecaster
from forecasting.models import MODELS, make_forecaster, name_of
from forecasting.panel import DemandPanel

_URI = re.compile(r"[a-z][a-z0-9+.-]+:/")  # one letter would be a Windows drive
_REGISTRY_URI = re.compile(r"models:/(m-[0-9a-f]+|[^/@]+[/@][^/@]+)")
_IN_THE_STORE = ("models:", "runs:")
_LONGEST_NAME = 24
_USED = "The model is {model}, fitted on demand before {until}."
_SETTINGS_ONLY = "{model} lends only its settings: it is fitted afresh, so that it sees no future."


class ModelChoice:
    """The model that the user named. One in MLflow is fetched while the job reads its tables."""

    def __init__(self, given: str, seed: int, tracker: Tracker) -> None:
        self._given, self._seed, self._tracker = given, seed, tracker
        self.is_saved = given not in MODELS
        self._fetching = None
        if given.startswith("models:") and not _REGISTRY_URI.fullmatch(given):
            raise InputError(
                f"'{without_secrets(given)}' names no version of a model: write "
                "models:/NAME@champion or models:/NAME/3"
            )
        if _URI.match(given):
            if given.startswith(_IN_THE_STORE):
                tracker.store.check_exists()
            self._folder = Path(mkdtemp(dir=tracker.scratch))
            self._fetching = tracker.call("fetch_model", given, self._folder)
        else:
            _ = self.forecaster  # a slip shows before the tables are read

    @cached_property
    def forecaster(self) -> Forecaster:
        """Fitted, if it was saved."""
        if self._fetching is not None:
            return load_fetched(self._folder, self.exact_name)
        folder = Path(self._given).expanduser()
        if self.is_saved and (folder.exists() or folder.name != self._given):
            return load_packaged(folder)
        return make_forecaster(self._given, seed=self._seed)

    @property
    def exact_name(self) -> str:
        """As given, but with the version in place of an alias."""
        return self._given if self._fetching is None else self._tracker.answer(self._fetching)

    @property
    def short_name(self) -> str:
        """For a table: `spares@champion` for `models:/spares@champion`, a folder's last part."""
        if not self.is_saved:
            return self._given
        name = Path(self._given).name
        if self._fetching is not None:
            name = without_secrets(self._given).removeprefix("models:/")
        return name if 0 < len(name) <= _LONGEST_NAME else f"saved {name_of(self.forecaster)}"

    def unfitted(self) -> Forecaster:
        """A model with the same settings, and the job's seed."""
        model = clone(self.forecaster)
        return model.set_params(seed=self._seed) if "seed" in model.get_params() else model

    def scoring_notes(self, panel: DemandPanel) -> list[Note]:
        """What to know of a saved model that forecasts this history as it is."""
        if not self.is_saved:
            return []
        used = Note(_USED, {"model": self.exact_name, "until": self.forecaster.fitted_until_})
        return [used, *check_model(self.forecaster, panel)]

    def refit_notes(self) -> list[Note]:
        """What to know of a saved model that is fitted again."""
        return [Note(_SETTINGS_ONLY, {"model": self.exact_name})] if self.is_saved else []


def distinct_names(choices: Sequence[ModelChoice], reserved: Sequence[str]) -> list[str]:
    """Short names, numbered where a saved model's would clash with another."""
    taken, names = Counter([*MODELS, *reserved]), []
    for choice in choices:
        name = choice.short_name
        taken[name] += choice.is_saved
        names.append(name if taken[name] == 1 or not choice.is_saved else f"{name} ({taken[name]})")
    return names
