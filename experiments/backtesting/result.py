"""A finished backtest."""

from dataclasses import dataclass, field

import pandas as pd

from experiments.backtesting.schedule import Schedule
from experiments.backtesting.settings import BacktestSettings
from experiments.inputs import Inputs
from experiments.notes import Note


@dataclass(frozen=True, eq=False)
class Backtest:
    """What each candidate would have done. Every table starts with `candidate`, `model`, `policy`
    and `method`; the candidates are `baseline`, each model by its name, and perhaps `current`.

    Attributes:
        verdict: The result in one sentence; `str(verdict)` gives it.
        summary: One row a candidate, as its settings have it.
        frontier: One row a candidate and target.
        classes: One row a candidate and class.
        items: One row a candidate and item.
        notes: What was assumed, and what to check.
        run_id: Its MLflow parent run, if it was tracked.
    """

    verdict: Note
    summary: pd.DataFrame = field(repr=False)
    frontier: pd.DataFrame = field(repr=False)
    classes: pd.DataFrame = field(repr=False)
    items: pd.DataFrame = field(repr=False)
    notes: tuple[Note, ...] = field(repr=False)
    settings: BacktestSettings = field(repr=False)
    schedule: Schedule = field(repr=False)
    inputs: Inputs = field(repr=False)
    run_id: str | None = None
