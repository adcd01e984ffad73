"""The forecast job: each item's total demand over some horizons, as a table."""

from functools import partial

import numpy as np
import pandas as pd

from experiments.execution.blocks import Block, Blocks, Scorer
from experiments.notes import Note
from experiments.settings import ForecastSettings, check_horizon
from forecasting.calendar import Period, parse_duration
from forecasting.errors import InputError
from forecasting.forecaster import Forecaster


def horizons_in_periods(settings: ForecastSettings, period: Period) -> list[float]:
    periods = [_in_periods(horizon, period) for horizon in settings.horizon]
    return list(dict.fromkeys(periods))


def forecast_table(
    blocks: Blocks,
    model: Forecaster,
    horizons: list[float],
    quantiles: list[float],
    start: float = 0.0,
) -> tuple[pd.DataFrame, list[Note]]:
    """One row an item and horizon: `item, horizon, mean, std`, and a column a quantile.

    The totals begin `start` periods after the history.
    """
    step = partial(_forecast_block, horizons=horizons, quantiles=list(dict.fromkeys(quantiles)))
    table, remarks = Scorer(model, blocks, start).map(step)
    counts = remarks.sum()
    notes = [
        Note("Items with the note '{note}': {count}.", {"note": phrase, "count": int(count)})
        for phrase, count in counts[counts > 0].items()
    ]
    return table.reset_index(drop=True), notes


def _in_periods(horizon: str, period: Period) -> float:
    try:
        periods = float(horizon)
    except ValueError:
        periods = float(period.in_periods(parse_duration(horizon)))
    if not periods >= 0:
        raise InputError(f"--horizon {horizon}: give a number of periods, 0 or more, or a duration")
    check_horizon(periods * period.days, f"--horizon {horizon}")
    return periods


def _forecast_block(
    block: Block, *, horizons: list[float], quantiles: list[float]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    items = block.panel.items
    figures = []
    for horizon in horizons:
        total = block.total(np.full(len(items), horizon))
        figures.append(np.column_stack([total.mean, total.std, total.quantile([quantiles])]))
    columns = ["mean", "std", *(f"q{chance}" for chance in quantiles)]
    table = pd.DataFrame(np.stack(figures, axis=1).reshape(-1, len(columns)), columns=columns)
    table.insert(0, "item", items.repeat(len(horizons)))
    table.insert(1, "horizon", np.tile(horizons, len(items)))
    return table, pd.DataFrame(dict(block.outlook.notes(np.full(len(items), max(horizons)))))
