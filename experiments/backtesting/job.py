"""The steps of a backtest, in order."""

from collections.abc import Mapping

from experiments.backtesting.candidates import line_up
from experiments.backtesting.caveats import say_caveats
from experiments.backtesting.comparison import compare
from experiments.backtesting.current import has_current_levels
from experiments.backtesting.replay import replay
from experiments.backtesting.result import Backtest
from experiments.backtesting.schedule import Schedule
from experiments.backtesting.settings import BacktestSettings
from experiments.backtesting.setup import BacktestSetup
from experiments.backtesting.tables import (
    class_rows,
    frontier_rows,
    item_rows,
    stacked,
    summary_table,
)
from experiments.backtesting.verdict import verdict
from experiments.execution.blocks import Blocks
from experiments.inputs import Inputs
from experiments.notes import Progress, no_progress
from experiments.planning.remarks import Remarks
from forecasting.forecaster import Forecaster


def run_backtest(
    inputs: Inputs,
    settings: BacktestSettings,
    models: Mapping[str, Forecaster],
    progress: Progress = no_progress,
    blocks: Blocks | None = None,
) -> Backtest:
    """Replay the last periods. Each model lends only its settings, and is fitted afresh."""
    remarks = Remarks(list(inputs.notes))
    schedule = Schedule.of(inputs.panel.calendar, settings)
    setup = BacktestSetup.of(inputs, blocks or Blocks(inputs.panel), schedule, settings, remarks)
    say_caveats(setup, settings, remarks)
    current = bool(has_current_levels(inputs.items).any())
    candidates = line_up(settings, models, has_current_levels=current)
    replays = [replay(candidate, setup, remarks, progress) for candidate in candidates]

    progress("Comparing")
    comparisons = [compare(rival, replays[0], settings.seed) for rival in replays[1:]]
    classes = setup.problem.profile["class"]
    summary = summary_table(replays, comparisons)
    return Backtest(
        verdict=verdict(summary, comparisons),
        summary=summary,
        frontier=stacked(map(frontier_rows, replays)),
        classes=stacked(class_rows(each, classes) for each in replays),
        items=stacked(item_rows(each, classes) for each in replays),
        notes=tuple({str(note): note for note in remarks.notes}.values()),
        settings=settings,
        schedule=schedule,
        inputs=inputs,
    )
