"""The candidates' sums, as the tables of a backtest."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from experiments.backtesting.candidates import CURRENT
from experiments.backtesting.comparison import Comparison
from experiments.backtesting.forecast_scores import forecast_figures
from experiments.backtesting.outcomes import outcome_figures, total
from experiments.backtesting.replay import Replay

_ALWAYS = ["target", "cycle_service", "fill_rate", "value_fill_rate", "stock_value"]


def summary_table(replays: list[Replay], comparisons: list[Comparison]) -> pd.DataFrame:
    rows = stacked(_rows(each, total(each.configured)) for each in replays)
    rows.insert(4, "target_kind", [each.candidate.target_kind for each in replays])
    rows.insert(5, "target", np.array([each.candidate.target for each in replays], dtype=float))
    rows.loc[rows["candidate"] == CURRENT, ["target_kind", "target"]] = np.nan
    if "pinball" in rows:
        rows["pinball_ratio"] = rows["pinball"] / rows["pinball"].iloc[0]
    rows["compared_at_fill_rate"] = [np.nan, *(each.fill_rate for each in comparisons)]
    ratios = {
        "stock_ratio": [each.by_units for each in comparisons],
        "value_stock_ratio": [each.by_value for each in comparisons],
    }
    for name, rivals in ratios.items():
        rows[name] = [1.0, *(each.ratio for each in rivals)]
        rows[f"{name}_low"] = [np.nan, *(each.low for each in rivals)]
        rows[f"{name}_high"] = [np.nan, *(each.high for each in rivals)]
    return rows


def class_rows(each: Replay, classes: pd.Series) -> pd.DataFrame:
    return _rows(each, each.configured.groupby(classes).sum(min_count=1))


def item_rows(each: Replay, classes: pd.Series) -> pd.DataFrame:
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


def frontier_rows(each: Replay) -> pd.DataFrame:
    points = each.swept or {np.nan: each.configured}
    kind = "given" if each.candidate.name == CURRENT else each.candidate.target_kind
    figures = outcome_figures(pd.concat(map(total, points.values())))
    del figures["promised_cycle_service"]
    labels = {**each.candidate.labels, "target_kind": kind, "target": list(points)}
    return pd.DataFrame(labels | figures)


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The candidates' tables as one, without the columns that none of them has a value for."""
    table = pd.concat(tables, ignore_index=True)
    return table.loc[:, table.notna().any() | table.columns.isin(_ALWAYS)]
