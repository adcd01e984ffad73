"""How a folder's tables are read, column by column, even where the reading fails."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from experiments.notes import Note
from forecasting.calendar import Calendar
from forecasting.errors import InputError
from orderpoint.config import load_arguments
from orderpoint.jobs import PLAN
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.context import Context
from orderpoint.reading.files.containers import read_source
from orderpoint.reading.headers.schemas import DEMAND, SCHEMAS, Schema
from orderpoint.reading.inputs import read_tables
from orderpoint.reading.options import DateOrder, ReadingOptions
from orderpoint.workbench.project import Files

_EXAMPLES = 3
_LONGEST_EXAMPLE = 40
_MOST_COLUMNS = 200


@dataclass(frozen=True)
class ColumnPreview:
    heading: str
    role: str
    examples: list[str]


@dataclass(frozen=True)
class TablePreview:
    """`periods` counts the columns that are periods of a wide history, which are not listed."""

    schema: Schema
    rows: int = 0
    periods: int = 0
    columns: list[ColumnPreview] = field(default_factory=list)

    def heading(self, *roles: str) -> str | None:
        """Of the first of these roles that a column has."""
        found = {column.role: column.heading for column in reversed(self.columns)}
        return next((found[role] for role in roles if role in found), None)


@dataclass(frozen=True)
class Preview:
    """Without an `error`, the history has `items` and a `calendar`."""

    tables: dict[str, TablePreview] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    error: str | None = None
    items: int = 0
    calendar: Calendar | None = None
    date_order: DateOrder | None = None


def preview(files: Files, keywords: Mapping[str, Any]) -> Preview:
    """`keywords` are the settings that beat those of the folder's file."""
    try:
        given = load_arguments(PLAN, files.config, keywords)
    except InputError as error:
        return Preview(error=files.without_folder(str(error)))
    paths, context = files.tables, Context(given[ReadingOptions], DEMAND)
    outcome: dict[str, Any] = {}
    if "demand" in paths:
        beside = given.tables | paths | {"demand": None, "forecasts": None}
        try:
            panel = read_tables(paths["demand"], beside, context).panel
            outcome = {"items": panel.n_items, "calendar": panel.calendar}
        except InputError as error:
            outcome = {"error": files.without_folder(str(error))}
    schemas = (schema for schema in SCHEMAS if schema.name in paths)
    tables = {schema.name: _table(paths[schema.name], schema, context) for schema in schemas}
    return Preview(tables, context.notes, date_order=context.date_order, **outcome)


def _table(path: Path, schema: Schema, context: Context) -> TablePreview:
    try:
        table, *more = read_source(path, schema, Context(context.options, DEMAND))
    except InputError:
        return TablePreview(schema)
    layout = table.layout
    # By the headings alone, for a table that the reading did not get as far as.
    roles = {layout.header[at]: role for role, places in layout.roles.items() for at in places}
    roles |= {use.column: use.role for use in context.columns.values() if use.table == schema.name}
    rows = np.unique(np.linspace(0, len(table) - 1, min(len(table), _EXAMPLES)).astype(np.int32))
    listed = [c for at, c in enumerate(table.columns) if c.name and at not in layout.periods]
    columns = [
        ColumnPreview(column.name, roles.get(column.name, "unused"), _examples(column, rows))
        for column in listed[:_MOST_COLUMNS]
    ]
    return TablePreview(layout.schema, sum(map(len, [table, *more])), len(layout.periods), columns)


def _examples(column: Column, rows: np.ndarray) -> list[str]:
    try:
        few = column.take(rows, column.places)
        return [few.cell(row)[:_LONGEST_EXAMPLE] for row in range(len(rows))]
    except InputError:
        return []
