"""`backtest`: what each model and policy would have done in the past."""

from pathlib import Path
from typing import Any

from experiments.backtesting.job import run_backtest
from experiments.backtesting.result import Backtest
from experiments.backtesting.settings import BacktestSettings
from experiments.notes import Progress, no_progress
from forecasting.models import make_forecaster
from orderpoint.config import Config, load_settings
from orderpoint.reading import ReadingOptions, Source, read_inputs
from orderpoint.writing.atomic import Target, check_outputs
from orderpoint.writing.options import WritingOptions
from orderpoint.writing.results import BACKTEST_FILES, write_backtest


def backtest(
    demand: Source,
    *,
    items: Source | None = None,
    future: Source | None = None,
    receipts: Source | None = None,
    price_breaks: Source | None = None,
    out: Target | None = None,
    config: Config = None,
    progress: Progress = no_progress,
    **settings: Any,
) -> Backtest:
    """Replay the last periods under each model, beside the textbook rule.

    The tables, `config` and `progress` are those of `plan`.

    Args:
        out: A folder for `summary.csv`, `frontier.csv`, `classes.csv`, `items.csv` and
            `report.html`.
        settings: The flags of `orderpoint backtest`, such as `models=["tsb", "auto"]` or
            `test_periods=18`.

    Raises:
        InputError: A table or a setting cannot be used, or the history is too short.
    """
    job, reading, writing = load_settings(
        config, settings, BacktestSettings, ReadingOptions, WritingOptions
    )
    tables = {"items": items, "future": future, "receipts": receipts, "price_breaks": price_breaks}
    sources = [demand, *tables.values(), config]
    if out is not None:
        check_outputs(*(Path(out, name) for name in BACKTEST_FILES), inputs=sources)
    models = {name: make_forecaster(name, seed=job.seed) for name in job.models or [job.model]}
    progress("Reading")
    result = run_backtest(read_inputs(demand, **tables, options=reading), job, models, progress)
    if out is not None:
        progress("Writing")
        write_backtest(result, out, writing, sources)
    return result
