"""The steps of a backtest, in order."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from experiments.backtesting.candidates import CURRENT, line_up
from experiments.backtesting.comparison import Comparison, compare
from experiments.backtesting.decisions import has_current_levels
from experiments.backtesting.forecast_scores import forecast_figures
from experiments.backtesting.outcomes import outcome_figures, total
from experiments.backtesting.replay import Replay, Stage, replay
from experiments.backtesting.result import Backtest
from experiments.backtesting.schedule import Schedule
from experiments.backtesting.settings import BacktestSettings
from experiments.backtesting.verdict import verdict
from experiments.blocks import Blocks
from experiments.inputs import Inputs
from experiments.notes import Progress, no_progress
from experiments.planning.remarks import Remarks
from forecasting.forecaster import Forecaster
from policies.terms import REORDER_POINT_RULES

_ALWAYS = ["target", "cycle_service", "fill_rate", "value_fill_rate", "stock_value"]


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
    stage = Stage.of(inputs, blocks or Blocks(inputs.panel), schedule, settings, remarks)
    current = has_current_levels(inputs.items)
    if current.any() and not current.all():
        template = "Items with no current levels, which follow the baseline in 'current': {count}."
        remarks.say(template, count=int((~current).sum()), warning=True)
    if np.isin(stage.groundwork.targets.rule, REORDER_POINT_RULES).any():
        remarks.say(
            "The textbook's (Q,r) assumes that stock is watched all the time, but the replay sees "
            "it once a {period}, which counts against it. --policy rt compares without that.",
            period=inputs.panel.calendar.period.value,
        )
    candidates = line_up(settings, models, has_current_levels=bool(current.any()))
    replays = [replay(candidate, stage, remarks, progress) for candidate in candidates]

    progress("Comparing")
    comparisons = [compare(rival, replays[0], settings.seed) for rival in replays[1:]]
    classes = stage.groundwork.profile["class"]
    summary = _summary(replays, comparisons)
    return Backtest(
        verdict=verdict(summary, comparisons),
        summary=summary,
        frontier=_stacked(map(_frontier, replays)),
        classes=_stacked(_by_class(each, classes) for each in replays),
        items=_stacked(_by_item(each, classes) for each in replays),
        notes=tuple({str(note): note for note in remarks.notes}.values()),
        settings=settings,
        schedule=schedule,
        inputs=inputs,
    )


def _summary(replays: list[Replay], comparisons: list[Comparison]) -> pd.DataFrame:
    rows = _stacked(_rows(each, total(each.configured)) for each in replays)
    rows.insert(4, "target_kind", [each.candidate.target_kind for each in replays])
    rows.insert(5, "target", np.array([each.candidate.target for each in replays], dtype=float))
    rows.loc[rows["candidate"] == CURRENT, ["target_kind", "target"]] = np.nan
    if "pinball" in rows:
        rows["pinball_ratio"] = rows["pinball"] / rows["pinball"].iloc[0]
    rows["compared_at_fill_rate"] = [np.nan, *(each.fill_rate for each in comparisons)]
    rows["stock_ratio"] = [1.0, *(each.stock_ratio for each in comparisons)]
    rows["stock_ratio_low"] = [np.nan, *(each.low for each in comparisons)]
    rows["stock_ratio_high"] = [np.nan, *(each.high for each in comparisons)]
    return rows


def _by_class(each: Replay, classes: pd.Series) -> pd.DataFrame:
    return _rows(each, each.configured.groupby(classes).sum(min_count=1))


def _by_item(each: Replay, classes: pd.Series) -> pd.DataFrame:
    sums = each.configured.join(classes).set_index("class", append=True)
    return _rows(each, sums).drop(columns="items")


def _rows(each: Replay, sums: pd.DataFrame) -> pd.DataFrame:
    """The figures of each row of sums, under the candidate's labels and the row's own."""
    keys = sums.index.to_frame(index=False).filter(["item", "class"])
    figures = outcome_figures(sums)
    if each.candidate.name == CURRENT:
        del figures["promised_cycle_service"]
    else:
        figures |= forecast_figures(sums)
    amounts = {name: sums[name].to_numpy() for name in ("items", "demand")}
    return pd.DataFrame({**each.candidate.labels, **keys, **amounts, **figures})


def _frontier(each: Replay) -> pd.DataFrame:
    points = each.swept or {np.nan: each.configured}
    kind = "given" if each.candidate.name == CURRENT else each.candidate.target_kind
    figures = outcome_figures(pd.concat(map(total, points.values())))
    del figures["promised_cycle_service"]
    labels = {**each.candidate.labels, "target_kind": kind, "target": list(points)}
    return pd.DataFrame(labels | figures)


def _stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The candidates' tables as one, without the columns that none of them has a value for."""
    table = pd.concat(tables, ignore_index=True)
    return table.loc[:, table.notna().any() | table.columns.isin(_ALWAYS)]
