"""Tables with one row for an item and date, and ledgers with one for each movement."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.notes import Note
from forecasting.distributions import Flags
from forecasting.errors import InputError
from orderpoint.reading.codes import as_index, pair_codes
from orderpoint.reading.columns import Codes, Column
from orderpoint.reading.context import Context, quoted, some
from orderpoint.reading.covariates import read_covariate
from orderpoint.reading.dates import Days, read_days
from orderpoint.reading.items import read_attributes
from orderpoint.reading.line_dates import date_column
from orderpoint.reading.lines import Covariate, Lines
from orderpoint.reading.movements import demand_of, read_kinds
from orderpoint.reading.names import key
from orderpoint.reading.numbers import NumberReader, read_truths
from orderpoint.reading.schemas import ITEM_ROLES
from orderpoint.reading.table import Table

_LEDGER_SHARE = 0.05
_GRID_CELLS_PER_LINE = 16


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
    if kinds is None and "kind" in table:
        roles = {role: found for role, found in table.layout.roles.items() if role != "kind"}
        table = replace(table, layout=replace(table.layout, roles=roles))
    covariates, attributes = _other_columns(table, item, days, ledger, known_ahead, context)
    return Lines(
        items=as_index(item.text),
        item_codes=_codes(item),
        days=days.values,
        day_codes=_codes(days.column),
        quantity=demand_of(table, kinds, context),
        place=table.places,
        period=days.period,
        ledger=ledger,
        out_of_stock=_out_of_stock(table, context),
        covariates=covariates,
        attributes=attributes,
    )


def _codes(column: Column) -> Codes:
    return np.arange(len(column)) if column.codes is None else column.codes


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
        fingerprints = pd.util.hash_array(fingerprints + _codes(column.distinct).astype(np.uint64))
    repeated = pd.Index(fingerprints).duplicated()
    if repeated.any():
        context.tell(
            Note(
                "{count:,} rows repeat an earlier row exactly and were counted again, the first "
                "at {place}. If they were exported twice, delete them.",
                {"count": int(repeated.sum()), "place": table.places(int(repeated.argmax()))},
                warning=True,
            )
        )
    return int(repeated.sum())


def _varies_within(item: Column, column: Column) -> Flags:
    """Which items have different cells in this column, empty ones aside."""
    column = column.distinct
    filled = ~column.spread(column.empty())
    items, cells = _codes(item)[filled], _codes(column)[filled]
    one_cell = np.zeros(len(item.values), dtype=cells.dtype)
    one_cell[items] = cells
    varies = np.zeros(len(item.values), dtype=bool)
    varies[items[cells != one_cell[items]]] = True
    return varies


def _report_mixed_units(table: Table, item: Column, context: Context) -> None:
    if "unit" in table and (mixed := _varies_within(item, table["unit"])).any():
        context.tell(
            Note(
                "{count:,} items have lines in different units ({column}), "
                "which were added as they stand: {examples}",
                {
                    "count": int(mixed.sum()),
                    "column": quoted(table["unit"].name),
                    "examples": some(as_index(item.text)[mixed]),
                },
                warning=True,
            )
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


def _other_columns(
    table: Table,
    item: Column,
    days: Days,
    ledger: bool,
    known_ahead: Collection[str],
    context: Context,
) -> tuple[dict[str, Covariate], pd.DataFrame | None]:
    """A column that is the same within each item describes it; one that varies is a covariate."""
    numbers = NumberReader(table, context)
    described = table.having(*ITEM_ROLES)
    covariates, steady, unused = {}, [], []
    for column in described + table.others:
        ahead = key(column.name) in known_ahead
        if column in table.having("description") or not (
            ahead or (ledger and column not in described) or _varies_within(item, column).any()
        ):
            steady.append(column)
        elif (ahead or not ledger) and (values := read_covariate(column, numbers)) is not None:
            covariates[column.name] = values
        else:
            unused.append(column.name)
    if unused:
        (context.record if ledger else context.tell)(
            Note("{file}: not used: {columns}.", {"file": table.name, "columns": some(unused, 12)})
        )
    if not steady:
        return covariates, None
    return covariates, _latest_attributes(table, item, days, steady, context)


def _latest_attributes(
    table: Table, item: Column, days: Days, steady: list[Column], context: Context
) -> pd.DataFrame:
    """The items table that the steady columns amount to, from each item's last filled cell."""
    recency = days.column.spread(days.values.astype(np.int64) + 2**20) * len(table)
    recency += np.arange(len(table))
    picked = {}
    for column in [item, *steady]:
        latest = np.zeros(len(item.values), dtype=np.int64)
        np.maximum.at(latest, _codes(item), recency + 2**60 * ~column.spread(column.empty()))
        rows = latest % 2**60 % len(table)
        picked[column] = column.take(rows, table.places.take(rows))
    code = picked[item]
    nothing = replace(code, name="")
    columns = [picked.get(column, nothing) for column in table.columns]
    roles = {
        role: positions
        for role, positions in table.layout.roles.items()
        if role == "item" or table.columns[positions[0]] in steady
    }
    summary = replace(table, layout=replace(table.layout, roles=roles), columns=columns)
    return read_attributes(summary, code, context)
