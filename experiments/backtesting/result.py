"""A finished backtest."""

from dataclasses import dataclass

import pandas as pd

from experiments.backtesting.schedule import Schedule
from experiments.backtesting.settings import BacktestSettings
from experiments.inputs import Inputs
from experiments.notes import Note
from experiments.summaries import Summarized, Summary, TextTable, as_cell

_FIGURES_SHOWN = {
    "promised_cycle_service": ("Promised cycle service", ".1%"),
    "cycle_service": ("Cycle service", ".1%"),
    "fill_rate": ("Fill rate, units", ".1%"),
    "value_fill_rate": ("Fill rate, value", ".1%"),
    "stock_value": ("Mean stock", ",.0f"),
    "total_cost_per_year": ("Cost a year", ",.0f"),
    "pinball_ratio": ("Forecast loss", ".2f"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Summarized):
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
    summary: pd.DataFrame
    frontier: pd.DataFrame
    classes: pd.DataFrame
    items: pd.DataFrame
    notes: tuple[Note, ...]
    settings: BacktestSettings
    schedule: Schedule
    inputs: Inputs
    run_id: str | None = None

    def describe(self) -> Summary:
        summary = self.summary.set_index("candidate")
        rows = [
            [label, *(as_cell(figure, form) for figure in summary[name])]
            for name, (label, form) in _FIGURES_SHOWN.items()
            if name in summary
        ]
        yield TextTable(["", *summary.index], rows)
        yield str(self.verdict)
