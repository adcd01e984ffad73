"""The user's own word on what a column holds: `--column [TABLE.]ROLE=NAME[+NAME]`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from forecasting.calendar import Period
from forecasting.errors import InputError
from orderpoint.reading.context import Context, quoted
from orderpoint.reading.headers.names import TIMED_ROLES, key
from orderpoint.reading.headers.schemas import SCHEMAS, Schema
from orderpoint.reading.options import ReadingOptions

_ANYWHERE = ("ignore", "feature")
_ROLES = sorted({role for schema in SCHEMAS for role in schema.roles} | {*_ANYWHERE})
_WITH_UNIT = re.compile(rf"({'|'.join(TIMED_ROLES)})_(?:per_)?({'|'.join(Period)})s?")


@dataclass(frozen=True)
class ColumnMapping:
    """One entry of the mapping. With no `heading`, the role is to stay empty."""

    written: str
    table: str
    role: str
    unit: Period | None
    heading: str

    def find(self, header: Sequence[str]) -> tuple[int, ...] | None:
        """The positions of the named columns, if the header has them all."""
        if not self.heading:
            return ()
        keys = [key(heading) for heading in header]
        for names in ([self.heading], self.heading.split("+"), self.heading.split(",")):
            if all(key(name) in keys for name in names):
                return tuple(
                    header.index(name) if name in header else keys.index(key(name))
                    for name in names
                )
        return None


def mappings_for(options: ReadingOptions, schema: Schema) -> list[ColumnMapping]:
    """The entries that apply to a kind of table, with those that name it last."""
    every = (_parse(written, heading) for written, heading in options.column.items())
    fitting = [
        w for w in every if w.table in ("", schema.name) and w.role in (*schema.roles, *_ANYWHERE)
    ]
    return sorted(fitting, key=lambda mapping: mapping.table)


def report_unused(context: Context, schemas: Sequence[Schema]) -> None:
    """An entry that no table could follow is most likely mistyped."""
    for mapping in (
        mapping for schema in schemas for mapping in mappings_for(context.options, schema)
    ):
        if mapping.written in context.mapped:
            continue
        if mapping.table or mapping.role in ("item", "date", "quantity"):
            raise InputError(
                f"--column {mapping.written}: there is no column {quoted(mapping.heading)}. "
                "Check its spelling. If it is of another table, say which, "
                f"as in items.{mapping.role}=NAME."
            )
        context.warn(
            "--column {role} was not used: no table has a column {heading}.",
            role=mapping.written,
            heading=quoted(mapping.heading),
        )


def _parse(written: str, heading: str) -> ColumnMapping:
    table, _, role = written.lower().replace("-", "_").rpartition(".")
    tables = [schema.name for schema in SCHEMAS]
    if table and table not in tables:
        raise InputError(f"--column {written}: the tables are {', '.join(tables)}.")
    if timed := _WITH_UNIT.fullmatch(role):
        return ColumnMapping(written, table, timed[1], Period(timed[2]), heading)
    if role not in _ROLES:
        close = get_close_matches(role, _ROLES, n=1)
        remedy = f"Did you mean '{close[0]}'?" if close else f"The roles are: {', '.join(_ROLES)}."
        raise InputError(f"--column {written}={heading}: '{role}' is not a role. {remedy}")
    return ColumnMapping(written, table, role, None, heading)
