"""What stands beside item, date and quantity in a long table."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from forecasting.distributions import Flags
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.dates import Days
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, some
from orderpoint.reading.demand.covariates import read_covariate
from orderpoint.reading.demand.lines import Covariate
from orderpoint.reading.headers.names import key
from orderpoint.reading.headers.schemas import ITEM_ROLES, PRICE_BASIS
from orderpoint.reading.side_tables.items import read_attributes


def read_other_columns(
    table: Table,
    item: Column,
    days: Days,
    ledger: bool,
    known_ahead: Collection[str],
    context: Context,
) -> tuple[dict[str, Covariate], pd.DataFrame | None]:
    """A column that is the same within each item describes it; one that varies is a covariate."""
    numbers = NumberReader(table, context)
    described = table.having(*ITEM_ROLES, *PRICE_BASIS)
    covariates, steady, unused = {}, [], []
    for column in described + table.others:
        ahead = key(column.name) in known_ahead
        if column in table.having("description") or not (
            ahead or (ledger and column not in described) or varies_within(item, column).any()
        ):
            steady.append(column)
        elif (ahead or not ledger) and (values := read_covariate(column, numbers)) is not None:
            covariates[column.name] = values
        else:
            unused.append(column.name)
    if unused:
        (context.record if ledger else context.tell)(
            "{file}: not used: {columns}.", file=table.name, columns=some(unused, 12)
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
        np.maximum.at(latest, item.positions, recency + 2**60 * ~column.spread(column.empty()))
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


def varies_within(item: Column, column: Column) -> Flags:
    """Which items have different cells in this column, empty ones aside."""
    column = column.distinct
    filled = ~column.spread(column.empty())
    items, cells = item.positions[filled], column.positions[filled]
    one_cell = np.zeros(len(item.values), dtype=cells.dtype)
    one_cell[items] = cells
    varies = np.zeros(len(item.values), dtype=bool)
    varies[items[cells != one_cell[items]]] = True
    return varies
