"""A finished training."""

import math
from dataclasses import dataclass

import pandas as pd

from experiments.backtesting.candidates import BASELINE
from experiments.notes import Note
from experiments.summaries import Summarized, Summary, score_table
from experiments.training.validation import Validation, ValidationSplit
from forecasting.forecaster import Forecaster
from forecasting.models import name_of

_SCORED = "From {periods}, the forecast loss of {model} is {ratio:.2f} times the baseline's."
_UNSCORED = "From {periods}, no demand can tell {model} from the baseline."


@dataclass(frozen=True)
class Registration:
    """A new version of a registered model. `reason` says why it is the champion, or is not."""

    name: str
    version: int
    champion: bool
    reason: Note


@dataclass(frozen=True, eq=False, repr=False)
class Training(Summarized):
    """A model fitted on the whole history, and how its settings did on periods they did not see.

    Attributes:
        notes: What was assumed, and what to check.
        run_id: Its MLflow run, if it was tracked.
        model_uri: What to give as `model` to use it from that run.
    """

    model: Forecaster
    validation: Validation
    baseline: Validation
    split: ValidationSplit
    notes: tuple[Note, ...]
    run_id: str | None = None
    model_uri: str | None = None
    registration: Registration | None = None

    @property
    def summary(self) -> pd.DataFrame:
        """The scores: a row for the baseline, and one for the model."""
        table = pd.DataFrame([self.baseline.scores, self.validation.scores])
        table.insert(0, "candidate", [BASELINE, name_of(self.model)])
        table.insert(2, "pinball_ratio", [1.0, self.pinball_ratio])
        return table

    @property
    def pinball_ratio(self) -> float:
        baseline = self.baseline.pinball
        return self.validation.pinball / baseline if baseline > 0 else math.nan

    @property
    def verdict(self) -> Note:
        ratio = self.pinball_ratio
        values = {"periods": self.validation.periods, "model": name_of(self.model), "ratio": ratio}
        return Note(_UNSCORED if math.isnan(ratio) else _SCORED, values, warning=not ratio <= 1)

    def describe(self) -> Summary:
        scores = ("pinball_ratio", "calibration_miss", "bias", "rmsse")
        yield score_table(self.summary, {"candidate": ""}, scores)
        entry = self.registration
        yield str(self.verdict) if entry is None else f"{self.verdict}\n{entry.reason}"
