"""Scores of runs as a table for the terminal."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from orderpoint.cli.tables import as_cell, print_table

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


def print_scores(rows: "pd.DataFrame", labels: Mapping[str, str], scores: Sequence[str]) -> None:
    """`labels` gives the heading of each column of text."""
    texts = rows[list(labels)].astype("string").fillna("")
    figures = {name: rows[name].apply(as_cell, form=_SCORES[name][1]) for name in scores}
    print_table(
        [*labels.values(), *(_SCORES[name][0] for name in scores)],
        texts.assign(**figures).to_numpy(),
        labels=len(labels),
    )
