"""Demand tables with no heading for the item, where the shape leaves only one reading."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from experiments.notes import Note
from orderpoint.reading.cells.columns import Column, Places, stack_columns
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted
from orderpoint.reading.headers.layout import Layout
from orderpoint.reading.headers.schemas import DATE_ROLES, DEMAND
from orderpoint.reading.headers.vocabulary import TOTAL

ONLY_ITEM = "item"
"""The code of the item in a table that names none."""


def complete_shape(table: Table, context: Context) -> Table:
    """The table with an item column, if it has an evident one; else as it was."""
    layout = table.layout
    if layout.periods:
        return _name_only_column(table, context)
    if layout.missing == ["item"] and _is_one_series(table):
        context.tell(
            Note("{file} has no item column and was read as one item.", {"file": table.name})
        )
        code = Column("item", table.places, pa.array([ONLY_ITEM]), np.zeros(len(table), np.int8))
        roles = layout.roles | {"item": (len(layout.header),)}
        whole = replace(layout, header=[*layout.header, "item"], roles=roles)
        return replace(table, layout=whole, columns=[*table.columns, code])
    if layout.missing == ["item", "quantity"] and _has_items_across(table):
        context.tell(
            Note(
                "{file}: each of the {count:,} columns beside the dates was read as an item.",
                {"file": table.name, "count": len(table.others)},
            )
        )
        return _unpivot(table)
    return table


def _is_one_series(table: Table) -> bool:
    """With dates that repeat, the item column has more likely been lost."""
    bare = not table.others and "description" not in table and "store" not in table
    dates = pd.DataFrame(dict(enumerate(c.strings() for c in table.having(*DATE_ROLES)))).dropna()
    return bare and ("movement" in table or not dates.duplicated().any())


def _name_only_column(table: Table, context: Context) -> Table:
    layout = table.layout
    before = [position for position in layout.others if position < min(layout.periods)]
    roles = dict(layout.roles)
    if not before and "description" in roles:
        before = list(roles.pop("description"))
    # A number that is no date shows that this row is data, and the header is missing.
    if len(before) != 1 or any(re.fullmatch(r"[-\d.,]+", layout.header[p]) for p in layout.others):
        return table
    context.tell(
        Note(
            "{file}: column {position} ({column}) was read as the item.",
            {
                "file": table.name,
                "position": before[0] + 1,
                "column": quoted(layout.header[before[0]]),
            },
        )
    )
    return replace(table, layout=replace(layout, roles=roles | {"item": (before[0],)}))


def _has_items_across(table: Table) -> bool:
    """One row a date, and beside the date nothing but columns that hold no words."""
    if len(table.layout.roles) != 1 or not table.others or len(table) < 2:
        return False
    dates = table.having(*DATE_ROLES)[0].strings().dropna()
    worded = (not c.is_numeric and c.matches(r"\pL{4}").any() for c in table.others)
    return dates.is_unique and not any(worded)


def _unpivot(table: Table) -> Table:
    items = [c for c in table.others if not re.fullmatch(TOTAL, c.name, re.I)] or table.others
    places = Places(table.places.files * len(items))
    ((role, _),) = table.layout.roles.items()
    codes = np.repeat(np.arange(len(items), dtype=np.int32), len(table))
    columns = [
        Column("item", places, pa.array([column.name for column in items]), codes),
        stack_columns([table[role]] * len(items), places),
        replace(stack_columns(items, places), name="quantity"),
    ]
    roles: dict[str, tuple[int, ...]] = {"item": (0,), role: (1,), "quantity": (2,)}
    layout = Layout([column.name for column in columns], DEMAND, roles)
    return replace(table, layout=layout, columns=columns)
