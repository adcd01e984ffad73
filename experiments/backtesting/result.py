"""A finished backtest."""

from dataclasses import dataclass

import pandas as pd

from experiments.backtesting.best_settings import BestSettings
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
    "line_fill_rate": ("Fill rate, lines", ".1%"),
    "stock_value": ("Mean stock", ",.0f"),
    "total_cost_per_year": ("Cost a year", ",.0f"),
    "pinball_ratio": ("Forecast loss", ".2f"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Summarized):
    """What each candidate would have done: `baseline`, each model by its name, perhaps `separate`
    and `current`.

    Attributes:
        verdict: The result in one sentence; `str(verdict)` gives it.
        statistics: The figures behind it, a line each.
        summary: One row a candidate, as its settings have it.
        frontier: One row a candidate and target.
        classes: One row a candidate and class.
        items: One row a candidate and item.
        comparisons: Stock at equal fill rates, by candidate, rival, opening and measure.
        simple_rules: One row a simple rule, opening and setting.
        openings: One row a candidate and opening.
        transition: Each candidate's stock over time, from what the old rule would have left.
        transition_note: How long the saving takes to arrive from there.
        best_settings: The settings that won. `plan(demand, **best_settings.values)` uses them.
        notes: What was assumed, and what to check.
        run_id: Its MLflow parent run, if it was tracked.
    """

    verdict: Note
    statistics: tuple[Note, ...]
    summary: pd.DataFrame
    frontier: pd.DataFrame
    classes: pd.DataFrame
    items: pd.DataFrame
    comparisons: pd.DataFrame
    simple_rules: pd.DataFrame
    openings: pd.DataFrame
    transition: pd.DataFrame
    transition_note: Note | None
    best_settings: BestSettings
    notes: tuple[Note, ...]
    settings: BacktestSettings
    schedule: Schedule
    inputs: Inputs
    run_id: str | None = None

    def describe(self) -> Summary:
        yield "\n  ".join(map(str, (self.verdict, *self.statistics)))
        summary = self.summary.set_index("candidate")
        rows = [
            [label, *(as_cell(figure, form) for figure in summary[name])]
            for name, (label, form) in _FIGURES_SHOWN.items()
            if name in summary
        ]
        yield TextTable(["", *summary.index], rows)
        if self.transition_note is not None:
            yield str(self.transition_note)
        yield str(self.best_settings.note)
