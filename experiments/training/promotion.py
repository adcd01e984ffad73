"""Whether a new model takes the champion's place."""

import math
from dataclasses import dataclass, field

import numpy as np

from experiments.notes import Note
from experiments.training.result import Training
from experiments.training.validation import ValidationSplit, validate
from forecasting.forecaster import Forecaster

_OTHER_PERIOD = "the champion forecasts by {theirs} and this model by {ours}"
_NOTHING_NEW = (
    "the champion was fitted on demand before {until}, which leaves no period that neither has seen"
)
_NO_DEMAND = "from {periods}, which neither was fitted on, no demand can tell them apart"
_SCORED = (
    "from {periods}, which neither was fitted on, its loss is {ours:.4f} and the champion's "
    "{theirs:.4f}"
)


@dataclass(frozen=True)
class Promotion:
    """Whether the challenger becomes the champion, with the reason as a clause."""

    promoted: bool
    reason: Note
    metrics: dict[str, float] = field(default_factory=dict)


def compare_with_champion(training: Training, champion: Forecaster) -> Promotion:
    """Score both on the periods after the champion's fit that tuning did not see either.

    The new model has seen them all, so copies stand in for it, fitted only on what came
    before each forecast. A tie leaves the champion in place.
    """
    split, calendar = training.split, training.split.panel.calendar
    if champion.period_ != calendar.period:
        periods = {"theirs": champion.period_, "ours": calendar.period}
        return Promotion(False, Note(_OTHER_PERIOD, periods))
    unseen = int((calendar.dates >= np.datetime64(champion.fitted_until_)).sum())
    if not unseen:
        return Promotion(False, Note(_NOTHING_NEW, {"until": champion.fitted_until_}))
    ours = training.validation
    if unseen < calendar.length - split.start:
        split = ValidationSplit.of_last(unseen, split.panel, split.horizons)
        ours = validate(training.model, split)
    theirs = validate(champion, split, fits=0)
    if math.isnan(ours.pinball):
        return Promotion(False, Note(_NO_DEMAND, {"periods": ours.periods}))
    values = {"periods": ours.periods, "ours": ours.pinball, "theirs": theirs.pinball}
    # These names are part of the format of runs.
    metrics = {"contest_pinball": ours.pinball, "contest_champion_pinball": theirs.pinball}
    return Promotion(ours.pinball < theirs.pinball, Note(_SCORED, values), metrics)
