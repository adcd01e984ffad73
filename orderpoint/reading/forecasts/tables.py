"""A table of forecasts, as one `ForecastTable` for each model in it."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from experiments.notes import Note
from forecasting.distributions import Floats
from forecasting.errors import InputError
from forecasting.panel import DemandPanel
from forecasting.supplied.table import ForecastTable
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted, some
from orderpoint.reading.files.containers import open_table
from orderpoint.reading.files.sources import Source
from orderpoint.reading.forecasts.headings import UNNAMED_MODEL, ModelColumns, by_model
from orderpoint.reading.forecasts.steps import Steps, place_rows
from orderpoint.reading.headers.mapping import report_unused
from orderpoint.reading.headers.names import key
from orderpoint.reading.headers.schemas import DEMAND, FORECASTS
from orderpoint.reading.options import ReadingOptions

_CUTOFF = ("cutoff", "cutoffdate", "origin", "forecastorigin")
_PATH = ("sample", "sampleid", "path", "pathid", "samplepath", "scenario", "simulation", "draw")
# What Nixtla's libraries and pandas write beside the forecasts. `y` is what really happened.
_NOT_FORECASTS = ("y", "index", "coupled")


def read_forecasts(
    source: Source, panel: DemandPanel, options: ReadingOptions
) -> tuple[list[ForecastTable], list[Note]]:
    """Each model's forecasts of the panel's items, and what was decided while reading them.

    Raises:
        InputError: The table is faulty, or has no model with a distribution.
    """
    context = Context(options, DEMAND)
    table = open_table(source, FORECASTS, context)
    if not len(table):
        raise InputError(f"{table.name} has a header but no rows of forecasts.")
    _refuse_unused_mapping(context)
    cutoff, path = _named(table, _CUTOFF), _named(table, _PATH)
    steps = place_rows(table, cutoff, path, panel.items, panel.calendar, context)
    reader = _Reader(NumberReader(table, context), steps, panel, cutoff is not None)
    columns = [c for c in table.having("quantity") + table.others if c not in (cutoff, path)]
    columns = [c for c in columns if key(c.name) not in _NOT_FORECASTS] or table.having("quantity")
    found = reader.of_quantiles(columns) if path is None else reader.of_paths(columns)
    if not found:
        raise InputError(
            f"{table.name} has no forecast whose first period is complete. Fill its empty cells; "
            "every sample path needs a row for every period, also where it is 0."
        )
    return found, context.notes


@dataclass(frozen=True)
class _Reader:
    numbers: NumberReader
    steps: Steps
    panel: DemandPanel
    has_cutoffs: bool

    def of_paths(self, columns: list[Column]) -> list[ForecastTable]:
        table, found = self.numbers.table, []
        named = table.having("quantity")
        if named and named[0] in columns:
            models = {UNNAMED_MODEL: named[0]}
        else:
            models = {c.name: c for c in columns if len(columns) == 1 or self._has_numbers(c)}
        if not models:
            raise InputError(
                f"{table.name} has no quantity column. "
                "Name it with --column forecasts.quantity=NAME."
            )
        self._report_unused([column for column in columns if column not in models.values()])
        for name, column in models.items():
            found += self._table(name, self._read([column]), None)
        return found

    def of_quantiles(self, columns: list[Column]) -> list[ForecastTable]:
        table, found = self.numbers.table, []
        models = by_model(columns, table.name)
        usable = {name: model for name, model in models.items() if model.has_spread}
        if not usable:
            raise InputError(
                f"{table.name} has no quantiles, intervals or sample paths, and a stock level "
                "needs more than a mean. Add columns such as Model-lo-80 and Model-hi-80 (in "
                "Nixtla's libraries, pass level=[80, 95]), or a sample column."
            )
        self._report_unused(
            [c for name in models if name not in usable for c in models[name].columns]
        )
        for name, model in usable.items():
            found += self._of_model(name, model)
        return found

    def _of_model(self, name: str, model: ModelColumns) -> list[ForecastTable]:
        given, levels = self._read(model.columns), sorted(model.quantiles)
        quantiles = given[:, -len(levels) :]
        if (crossed := (np.diff(quantiles, axis=1) < 0).any(axis=1)).any():
            self.numbers.context.warn(
                "{file}: rows in which the quantiles of {model} cross, and were sorted: {count:,}, "
                "the first at {place}.",
                file=self.numbers.table.name,
                model=quoted(name),
                count=int(crossed.sum()),
                place=self.numbers.table.places(self.steps.row[crossed].min()),
            )
        if len(levels) == 1:  # the mean serves as the median, which gives the spread
            quantiles, levels = given, sorted([*levels, 0.5])
        mean = np.full(len(given), np.nan) if model.mean is None else given[:, 0]
        values = np.column_stack([mean, np.sort(quantiles, axis=1)])
        values[np.isnan(given).any(axis=1)] = np.nan
        return self._table(name, values, np.array(levels))

    def _table(self, name: str, values: Floats, levels: Floats | None) -> list[ForecastTable]:
        """The model's forecasts, each up to its first gap; none if nothing is left."""
        kept = self.steps.before_first_gap(~np.isnan(values[:, -1]))
        if not kept.all():
            cut = self.panel.items[np.unique(self.steps.item[~kept])]
            self.numbers.context.warn(
                "{file}: items whose forecast by {model} was cut at a missing row or an empty "
                "cell: {count:,} ({examples}). Every period needs its figures, also zeros.",
                file=self.numbers.table.name,
                model=quoted(name),
                count=len(cut),
                examples=some(cut),
            )
        if not kept.any():
            return []
        steps, calendar = self.steps.take(kept), self.panel.calendar
        first, paths = steps.take(steps.differs("item", "origin")), steps.paths_of_forecasts()
        table = ForecastTable(
            name=name,
            items=self.panel.items[first.item],
            known_from=calendar.date_of(first.origin),
            start=calendar.date_of(first.period),
            steps=np.bincount(steps.forecast) // paths,
            width=paths * values.shape[1],
            values=values[kept].ravel(),
            levels=levels,
            has_cutoffs=self.has_cutoffs,
        )
        return [table]

    def _read(self, columns: list[Column]) -> Floats:
        return np.column_stack([self.numbers.read(column)[self.steps.row] for column in columns])

    def _has_numbers(self, column: Column) -> bool:
        return bool(np.isfinite(self.numbers.read_leniently(column)).any())

    def _report_unused(self, columns: list[Column]) -> None:
        if columns:
            self.numbers.context.warn(
                "{file}: columns not used, as they give no distribution of demand: {columns}.",
                file=self.numbers.table.name,
                columns=some((column.name for column in columns), 12),
            )


def _named(table: Table, names: Collection[str]) -> Column | None:
    return next((column for column in table.others if key(column.name) in names), None)


def _refuse_unused_mapping(context: Context) -> None:
    """Only the entries of `--column` that name this table have to fit it."""
    own = {k: v for k, v in context.options.column.items() if k.lower().startswith("forecasts.")}
    options = context.options.model_copy(update={"column": own})
    report_unused(Context(options, FORECASTS, mapped=context.mapped), [FORECASTS])
