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

_ROLES = sorted({role for schema in SCHEMAS for role in schema.roles})
_WITH_UNIT = re.compile(rf"({'|'.join(TIMED_ROLES)})_(?:per_)?({'|'.join(Period)})s?")


@dataclass(frozen=True)
class Wish:
    """One entry of the mapping. With no `heading`, the role is to stay empty."""

    written: str
    table: str
    role: str
    unit: Period | None
    heading: str

    def find(self, header: Sequence[str]) -> tuple[int, ...] | None:
        """The positions of the wished-for columns, if the header has them all."""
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


def wishes(options: ReadingOptions, schema: Schema) -> list[Wish]:
    """The entries that apply to a kind of table, with those that name it last."""
    every = (_parse(written, heading) for written, heading in options.column.items())
    fitting = [w for w in every if w.table in ("", schema.name) and w.role in schema.roles]
    return sorted(fitting, key=lambda wish: wish.table)


def report_unused(context: Context, schemas: Sequence[Schema]) -> None:
    """An entry that no table could follow is most likely mistyped."""
    for wish in (wish for schema in schemas for wish in wishes(context.options, schema)):
        if wish.written in context.mapped:
            continue
        if wish.table or wish.role in ("item", "date", "quantity"):
            raise InputError(
                f"--column {wish.written}: there is no column {quoted(wish.heading)}. Check its "
                f"spelling. If it is of another table, say which, as in items.{wish.role}=NAME."
            )
        context.warn(
            "--column {role} was not used: no table has a column {heading}.",
            role=wish.written,
            heading=quoted(wish.heading),
        )


def _parse(written: str, heading: str) -> Wish:
    table, _, role = written.lower().replace("-", "_").rpartition(".")
    tables = [schema.name for schema in SCHEMAS]
    if table and table not in tables:
        raise InputError(f"--column {written}: the tables are {', '.join(tables)}.")
    if timed := _WITH_UNIT.fullmatch(role):
        return Wish(written, table, timed[1], Period(timed[2]), heading)
    if role not in _ROLES:
        close = get_close_matches(role, _ROLES, n=1)
        remedy = f"Did you mean '{close[0]}'?" if close else f"The roles are: {', '.join(_ROLES)}."
        raise InputError(f"--column {written}={heading}: '{role}' is not a role. {remedy}")
    return Wish(written, table, role, None, heading)
