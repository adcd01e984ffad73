"""Scores of runs as a table for the terminal."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.table import Table

if TYPE_CHECKING:
    import pandas as pd

_SCORES = {
    "stock_ratio": ("Stock ratio", ".2f"),
    "fill_rate": ("Fill, units", ".1%"),
    "value_fill_rate": ("Fill, value", ".1%"),
    "total_cost_per_year": ("Cost a year", ",.0f"),
    "pinball_ratio": ("Forecast loss", ".3f"),
    "calibration_miss": ("Calibration miss", ".1%"),
    "bias": ("Bias", "+.1%"),
    "rmsse": ("RMSSE", ".3f"),
}


def score_table(rows: "pd.DataFrame", labels: Mapping[str, str], scores: Sequence[str]) -> Table:
    """`labels` gives the heading of each column of text. What is unknown stays empty."""
    columns = {name: (heading, "") for name, heading in labels.items()}
    columns |= {name: _SCORES[name] for name in scores}
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for name, (heading, _) in columns.items():
        table.add_column(
            heading, justify="left" if name in labels else "right", no_wrap=name in labels
        )
    for _, row in rows[list(columns)].iterrows():
        cells = {name: format(value, columns[name][1]) for name, value in row.dropna().items()}
        table.add_row(*(cells.get(name, "") for name in columns))
    return table
