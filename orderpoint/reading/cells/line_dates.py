"""The date of each row, from one column or from a year beside a month, week or quarter."""

from dataclasses import replace

import pyarrow.compute as pc

from orderpoint.reading.cells.codes import join_columns
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.table import Table
from orderpoint.reading.headers.schemas import DATE_ROLES

_PREFIXES = {"week": "W", "quarter": "Q"}


def date_column(table: Table) -> Column:
    if columns := table.having("date") or table.having("due"):
        return columns[0] if len(columns) == 1 else join_columns(columns, " ")
    roles = [role for role in DATE_ROLES if role in table]
    dated = [role for role in roles[: -1 if "year" in roles else None] if _has_year(table[role])]
    if dated or "year" not in roles or roles == ["year"]:
        return table[(dated or roles)[0]]
    if "day" in roles and "month" in roles:
        return join_columns(table.having("year", "month", "day"), "-")
    role = next((role for role in roles if role != "day"), roles[0])
    part = table[role].distinct
    if role in _PREFIXES:
        marked = pc.replace_substring_regex(part.text, r"^(\d+)$", _PREFIXES[role] + r"\1")
        part = replace(part, values=marked, typed=None)
    return join_columns([table["year"], part], "-")


def _has_year(column: Column) -> bool:
    return bool(column.distinct.matches(r"\d{4}|\d\D+\d\d|\pL{3}\W*\d\d").any())
