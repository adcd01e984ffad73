"""The report of a backtest."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.backtesting.candidates import BASELINE, CURRENT, SEPARATE
from experiments.backtesting.outcomes import FILL_RATES
from experiments.backtesting.phrases import RIVALS
from experiments.backtesting.result import Backtest
from experiments.backtesting.setup import EMPTY, INHERITED
from experiments.backtesting.simple_rules import RULE_PHRASES
from experiments.notes import Note
from orderpoint.reading.settings_file import settings_text
from orderpoint.writing.assumptions import assumptions
from orderpoint.writing.columns import heading
from orderpoint.writing.language import Language
from orderpoint.writing.report.charts import Axis, Chart, Line
from orderpoint.writing.report.page import write_page

_RIVAL_COLOURS = 5
_SIMPLE_COLOUR = 7
# How far past the candidates' stock the simple rules are drawn.
_ROOM = 1.15


def write_backtest_report(backtest: Backtest, language: Language, path: Path) -> None:
    view, calendar = _BacktestView(backtest, language), backtest.inputs.panel.calendar
    models = ", ".join(backtest.settings.models or [backtest.settings.model])
    write_page(
        "backtest.html",
        path,
        language,
        ("page.css", "chart.css", "backtest.css"),
        view=view,
        backtest=backtest,
        notes=backtest.notes,
        best_settings=settings_text(backtest.best_settings.values),
        first=language.date(calendar.dates[backtest.schedule.start]),
        last=language.date(calendar.end - 1),
        assumptions=assumptions(backtest.inputs, backtest.settings, models, language),
    )


@dataclass(frozen=True, eq=False)
class _BacktestView:
    backtest: Backtest
    language: Language

    @cached_property
    def priced(self) -> bool:
        """Without prices, the figures by value only repeat those by units."""
        return bool((self.backtest.comparisons["measure"] == "value").any())

    @property
    def fill_rates(self) -> list[str]:
        return [rate for measure, rate in FILL_RATES.items() if self.priced or measure != "value"]

    @property
    def stock(self) -> str:
        return "stock_value" if self.priced else "stock_units"

    @cached_property
    def names(self) -> dict[str, str]:
        say = self.language.say
        known = {BASELINE: say("Textbook rule"), CURRENT: say("Current levels")}
        known[SEPARATE] = say("Each place on its own")
        candidates = self.backtest.summary["candidate"]
        return {name: known.get(name, f"Orderpoint ({name})") for name in candidates}

    @property
    def openings(self) -> dict[str, str]:
        say = self.language.say
        return {EMPTY: say("From an empty store"), INHERITED: say("From the old rule's stock")}

    @cached_property
    def colours(self) -> dict[str, int]:
        """The number of each candidate's colour in the style sheet. The first two are kept."""
        rivals = [name for name in self.names if name not in (BASELINE, CURRENT)]
        colours = {name: 2 + place % _RIVAL_COLOURS for place, name in enumerate(rivals)}
        return {BASELINE: 0, CURRENT: 1, **colours}

    def sentence(self, note: Note) -> str:
        """With the candidate as the page names it. A value may be a note itself."""
        values = {
            name: self.sentence(value) if isinstance(value, Note) else value
            for name, value in note.values.items()
        }
        if "candidate" in values:
            values["candidate"] = self.names[str(values["candidate"])]
        return self.language.note(replace(note, values=values))

    @property
    def comparisons(self) -> list[tuple[str, list[dict[str, Any]]]]:
        """Under a heading for each rival and opening, a row a candidate with a cell a measure."""
        groups = []
        for (rival, opening), own in self.backtest.comparisons.groupby(
            ["rival", "opening"], sort=False
        ):
            rows = [
                {"candidate": name, "cells": [self._cell(row) for row in cells.itertuples()]}
                for name, cells in own.groupby("candidate", sort=False)
            ]
            title = self.language.say(
                "{opening}, against {rival}",
                opening=self.openings[opening],
                rival=self.sentence(RIVALS[rival]),
            )
            groups.append((title, rows))
        return groups

    def _cell(self, row: Any) -> dict[str, Any]:
        details = [self.language.say("at {fill_rate:.1%}", fill_rate=row.compared_at_fill_rate)]
        if pd.notna(row.stock_ratio_low):
            ends = {"low": row.stock_ratio_low, "high": row.stock_ratio_high}
            details.append(self.language.say("{low:.2f} to {high:.2f}", **ends))
        return {
            "ratio": row.stock_ratio,
            "clear": "better" * (row.stock_ratio_high < 1) + "worse" * (row.stock_ratio_low > 1),
            "details": self.language.separator.join(details) if pd.notna(row.stock_ratio) else "",
            "rule": self.sentence(RULE_PHRASES[row.rule]) if row.rule in RULE_PHRASES else "",
        }

    @property
    def frontiers(self) -> list[Chart]:
        """Stock against each fill rate, on the same scales."""
        language, frontier, summary = self.language, self.backtest.frontier, self.backtest.summary
        points = pd.concat([frontier, summary])
        x = Axis.of_amounts(heading(self.stock, language), points[self.stock] * _ROOM, language)
        y = Axis.of_shares("", points[self.fill_rates].stack(), language)
        return [
            Chart(
                x,
                replace(y, title=heading(rate, language)),
                [*self._best_simple_rule(rate, max(x.ticks), min(y.ticks)), *lines],
                marks=self._lines(summary, self.stock, rate),
            )
            for rate in self.fill_rates
            if (lines := self._lines(frontier, self.stock, rate))
        ]

    def _best_simple_rule(self, rate: str, most_stock: float, least_fill: float) -> list[Line]:
        """Of all rules and settings, those that no other beats, as far as the chart goes."""
        rules = self.backtest.simple_rules
        rules = rules[(rules["opening"] == EMPTY) & (rules[self.stock] <= most_stock)]
        points = pd.DataFrame({"x": rules[self.stock], "y": rules[rate]})
        points = points.sort_values(["x", "y"], ascending=[True, False])
        best = points[(points["y"] == points["y"].cummax()) & (points["y"] >= least_fill)]
        name = self.language.say("Best simple rule")
        return [Line(name, _SIMPLE_COLOUR, best.drop_duplicates("y"))] if len(best) else []

    @property
    def transition(self) -> Chart:
        language, table = self.language, self.backtest.transition
        return Chart(
            Axis.of_amounts(language.say("Periods since the change"), table["periods"], language),
            Axis.of_amounts(language.say("Stock on hand"), table["stock_value"], language),
            self._lines(table, "periods", "stock_value"),
            marks=[],
        )

    @property
    def promises(self) -> list[Chart]:
        """Each target of the sweep against what it delivered."""
        language, frontier, charts = self.language, self.backtest.frontier, []
        by_cycle = frontier[frontier["target_kind"] == "service_level"]
        by_fill = frontier[frontier["target_kind"].isin(["fill_rate", "catalogue_fill_rate"])]
        for rows, promised, delivered in (
            (by_cycle, "promised_cycle_service", "cycle_service"),
            *((by_fill, "target_fill_rate", rate) for rate in self.fill_rates),
        ):
            if lines := self._lines(rows, "target", delivered):
                points = pd.concat([line.points for line in lines]).stack()
                x = Axis.of_shares(heading(promised, language), points, language)
                y = replace(x, title=heading(delivered, language))
                charts.append(Chart(x, y, lines, [], diagonal=True))
        return charts

    def _lines(self, table: pd.DataFrame, x: str, y: str) -> list[Line]:
        points = pd.DataFrame({"x": table[x], "y": table[y]}).dropna()
        return [
            Line(self.names[name], self.colours[name], own)
            for name, own in points.groupby(table["candidate"], sort=False)
        ]
