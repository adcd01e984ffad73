"""The report of a backtest."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from experiments.backtesting.candidates import BASELINE, CURRENT
from experiments.backtesting.result import Backtest
from orderpoint.writing.assumptions import assumptions
from orderpoint.writing.columns import heading
from orderpoint.writing.language import Language
from orderpoint.writing.report.charts import Axis, Chart, Line
from orderpoint.writing.report.page import write_page

_RIVAL_COLOURS = 5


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
        inputs = self.backtest.inputs
        has_costs = inputs.items.filter(["unit_cost"]).notna().any(axis=None)
        return bool(has_costs) or inputs.price_breaks is not None

    @property
    def fill_rates(self) -> list[str]:
        return ["fill_rate", "value_fill_rate"] if self.priced else ["fill_rate"]

    @property
    def stock(self) -> str:
        return "stock_value" if self.priced else "stock_units"

    @cached_property
    def names(self) -> dict[str, str]:
        say = self.language.say
        known = {BASELINE: say("Textbook rule"), CURRENT: say("Current levels")}
        candidates = self.backtest.summary["candidate"]
        return {name: known.get(name, f"Orderpoint ({name})") for name in candidates}

    @cached_property
    def colours(self) -> dict[str, int]:
        """The number of each candidate's colour in the style sheet. The first two are kept."""
        rivals = [name for name in self.names if name not in (BASELINE, CURRENT)]
        colours = {name: 2 + place % _RIVAL_COLOURS for place, name in enumerate(rivals)}
        return {BASELINE: 0, CURRENT: 1, **colours}

    @property
    def verdict(self) -> str:
        note = self.backtest.verdict
        name = self.names.get(str(note.values.get("candidate")))
        return self.language.note(replace(note, values={**note.values, "candidate": name}))

    @property
    def frontiers(self) -> list[Chart]:
        """Stock against each fill rate, on the same scales."""
        language, frontier, summary = self.language, self.backtest.frontier, self.backtest.summary
        points = pd.concat([frontier, summary])
        x = Axis.of_amounts(heading(self.stock, language), points[self.stock], language)
        return [
            Chart(
                x,
                Axis.of_shares(heading(rate, language), points[self.fill_rates].stack(), language),
                lines,
                marks=self._lines(summary, self.stock, rate),
            )
            for rate in self.fill_rates
            if (lines := self._lines(frontier, self.stock, rate))
        ]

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
