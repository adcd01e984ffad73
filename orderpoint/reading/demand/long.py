"""Tables with one row for an item and date, and ledgers with one for each movement."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from forecasting.distributions import Flags
from forecasting.errors import InputError
from orderpoint.reading.cells.codes import as_index, pair_codes
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.dates import read_days
from orderpoint.reading.cells.line_dates import date_column
from orderpoint.reading.cells.numbers import NumberReader, read_truths
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted, some
from orderpoint.reading.demand.lines import Lines
from orderpoint.reading.demand.movement_types import hints_at_movement, read_kinds
from orderpoint.reading.demand.movements import demand_of
from orderpoint.reading.demand.other_columns import read_other_columns, varies_within
from orderpoint.reading.headers.names import rank
from orderpoint.reading.headers.vocabulary import CANCELLED

_LEDGER_SHARE = 0.05
_GRID_CELLS_PER_LINE = 16
_FEW_TYPES = 12


def read_long(table: Table, item: Column, known_ahead: Collection[str], context: Context) -> Lines:
    """`known_ahead` are the keys of the covariates that the future table has."""
    days = read_days(date_column(table), context, history=True)
    kinds = read_kinds(table, context)
    sharing = _lines_sharing_a_day(item, days.column)
    repeated = _report_repeated_rows(table, context) if sharing else 0
    ledger = (
        kinds is not None
        or days.timed
        or "document" in table
        or ("quantity_in" in table and "quantity" not in table)
        or (sharing - repeated > _LEDGER_SHARE * len(table) and context.options.stores != "merge")
    )
    _report_mixed_units(table, item, context)
    if kinds is None:
        table = table.without_role("kind")
        _report_possible_types(table, item, context)
    _report_cancelled(table, context)
    covariates, attributes = read_other_columns(table, item, days, ledger, known_ahead, context)
    return Lines(
        items=as_index(item.text),
        item_codes=item.positions,
        days=days.values,
        day_codes=days.column.positions,
        quantity=demand_of(table, kinds, context),
        place=table.places,
        period=days.period,
        ledger=ledger,
        out_of_stock=_out_of_stock(table, context),
        covariates=covariates,
        attributes=attributes,
    )


def _lines_sharing_a_day(item: Column, day: Column) -> int:
    n_items, n_days = len(item.values), len(day.values)
    if n_items * n_days > _GRID_CELLS_PER_LINE * len(item):
        return len(item) - len(pd.unique(pair_codes(item, day)))
    filled = np.zeros((n_items, n_days), dtype=bool)
    filled[item.codes, day.codes] = True
    return len(item) - int(np.count_nonzero(filled))


def _report_repeated_rows(table: Table, context: Context) -> int:
    fingerprints = np.zeros(len(table), dtype=np.uint64)
    for column in table.columns:
        fingerprints = pd.util.hash_array(
            fingerprints + column.distinct.positions.astype(np.uint64)
        )
    repeated = pd.Index(fingerprints).duplicated()
    if repeated.any():
        context.warn(
            "Rows that repeat an earlier one exactly and were counted again: {count:,}, "
            "the first at {place}. If they were exported twice, delete them.",
            count=int(repeated.sum()),
            place=table.places.first(repeated),
        )
    return int(repeated.sum())


def _report_mixed_units(table: Table, item: Column, context: Context) -> None:
    if "unit" in table and (mixed := varies_within(item, table["unit"])).any():
        context.warn(
            "Items whose lines are in different units of {column} and were added as they "
            "stand: {count:,} ({examples}).",
            count=int(mixed.sum()),
            column=quoted(table["unit"].name),
            examples=some(as_index(item.text)[mixed]),
        )


def _report_possible_types(table: Table, item: Column, context: Context) -> None:
    """A column called Type or Trans Code, none of whose cells is a known movement."""
    for column in table.others:
        suspect = rank(column.name, "kind") is not None or (
            hints_at_movement(column.name) and len(column.distinct.values) <= _FEW_TYPES
        )
        if suspect and varies_within(item, column).any():
            context.warn(
                "Every line counts as demand, whatever its {column} ({types}). If these are "
                "movement types, say what each means with --movement TYPE=issue.",
                column=quoted(column.name),
                types=some(column.distinct.text, 8),
            )


def _report_cancelled(table: Table, context: Context) -> None:
    """A cancelled order may be lost demand or none, which only the user knows."""
    for column in (c for c in table.others if rank(c.name, "status") is not None):
        if (cancelled := column.spread(column.matches(f"^(?:{CANCELLED})$"))).any():
            context.warn(
                "Cancelled lines that count as demand: {count:,}, the first at {place}. "
                "If they should not, delete them.",
                count=int(cancelled.sum()),
                place=table.places.first(cancelled),
            )


def _out_of_stock(table: Table, context: Context) -> Flags | None:
    role = next((role for role in ("in_stock", "stock_out") if role in table), None)
    if role is None:
        return None
    column = table[role]
    truths = read_truths(column, NumberReader(table, context))
    if truths is None:
        odd = ~column.matches(r"^(|[01]|true|false|yes|no|oui|non)$")
        raise InputError(
            f"{column.describe(column.first_row(odd))} is neither yes nor no. Write 1 or 0, "
            f"or leave the column aside with --column {role}="
        )
    return truths <= 0 if role == "in_stock" else truths > 0
