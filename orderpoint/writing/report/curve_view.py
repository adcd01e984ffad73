"""A plan's curve of stock against service, as a chart and a few rows."""

from typing import Any, NamedTuple

import pandas as pd

from orderpoint.writing.columns import heading
from orderpoint.writing.language import Language
from orderpoint.writing.report.charts import Axis, Chart, Line

_LISTED = (0.8, 0.9, 0.95, 0.98)
_COLOURS = {"textbook": 0, "current": 1, "plan": 2, "curve": 3}


class CurveView(NamedTuple):
    chart: Chart
    columns: list[str]
    rows: list[dict[str, Any]]


def curve_view(table: pd.DataFrame | None, priced: bool, language: Language) -> CurveView | None:
    if table is None or not (table["point"] == "curve").any():
        return None
    say = language.say
    names = {
        "plan": say("This plan"),
        "current": say("Current levels"),
        "textbook": say("Textbook rule"),
        "curve": say("Least stock"),
    }
    stock, rate = ("stock_value", "value_fill_rate") if priced else ("stock_units", "fill_rate")
    table = table.rename(columns={"stock_value": stock})
    on_curve = table["point"] == "curve"
    # The last point of fill costs so much that it would squeeze all the others into a corner.
    lowest = min(table[rate][~on_curve].min() - 0.1, 0.6)
    drawn = table[~on_curve | table[rate].between(lowest, 0.98 + 1e-9)]
    curve, *marks = (
        Line(names[point], _COLOURS[point], pd.DataFrame({"x": own[stock], "y": own[rate]}))
        for point, own in drawn.groupby("point", sort=False)
    )
    chart = Chart(
        Axis.of_amounts(heading(stock, language), drawn[stock], language),
        Axis.of_shares(heading(rate, language), drawn[rate], language),
        [curve],
        marks,
    )
    listed = pd.concat([table[~on_curve], table[on_curve & table[rate].round(4).isin(_LISTED)]])
    listed = listed.assign(name=listed["point"].map(names), colour=listed["point"].map(_COLOURS))
    columns = list(dict.fromkeys([stock, rate, "fill_rate", "line_fill_rate"]))
    return CurveView(chart, columns, listed.to_dict("records"))
