"""Which row is the header, and what each of its columns holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from forecasting.calendar import Period
from orderpoint.reading import limits
from orderpoint.reading.cells.columns import PADDING
from orderpoint.reading.headers.mapping import wishes
from orderpoint.reading.headers.names import TIMED_ROLES, days_in_unit, key, rank
from orderpoint.reading.headers.period_headings import (
    Row,
    parts_of_year,
    period_headings,
    under_years,
    year_in_titles,
)
from orderpoint.reading.headers.schemas import QUANTITY_ROLES, Schema
from orderpoint.reading.options import ReadingOptions


@dataclass
class Layout:
    """The meaning of a header.

    Attributes:
        roles: The positions of each role's columns.
        periods: The date in each heading that is a period.
        unit_days: The unit of time of the roles that have one.
        rivals: Columns that could have had a role, but lost it to a better name.
        mapped: The entries of `--column` that were followed.
        title_year: The year that a title gave to headings such as `Jan`.
    """

    header: list[str]
    schema: Schema
    roles: dict[str, tuple[int, ...]] = field(default_factory=dict)
    periods: dict[int, str] = field(default_factory=dict)
    unit_days: dict[str, float] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    mapped: set[str] = field(default_factory=set)
    title_year: str | None = None

    @property
    def missing(self) -> list[str]:
        """The roles that the table needs and lacks."""
        return [group[0] for group in self.schema.needs if not any(map(self.roles.get, group))]

    @property
    def others(self) -> list[int]:
        """The columns with no role."""
        taken = {position for group in self.roles.values() for position in group}
        return [p for p in range(len(self.header)) if p not in taken and p not in self.periods]

    @property
    def score(self) -> tuple[bool, int, int]:
        """Larger for a row that is more like a header."""
        filled = sum(map(bool, self.header))
        named = sum(map(len, self.roles.values()))
        # A date or two are as likely to be data, or part of a title.
        known = named + (len(self.periods) if named or len(self.periods) > filled / 2 else 0)
        return not self.missing, known, filled


def find_header(
    rows: Sequence[Row], schema: Schema, options: ReadingOptions, sheet: str = ""
) -> tuple[int, Layout]:
    """The position and meaning of the best header among a file's first rows."""
    best = 0, Layout([], schema)
    for position, row in enumerate(rows[: limits.ROWS_ABOVE_HEADER + 1]):
        layout = read_header(
            under_years(rows[position - 1], row) if position else row, schema, options
        )
        if layout.score[:2] > best[1].score[:2] or (
            layout.score > best[1].score and best[1].score[2] < 2
        ):
            best = position, layout
        whole, known, filled = best[1].score
        if whole and known > max(2, 0.7 * filled) and position > best[0]:
            break
    position, layout = best
    titles = [sheet, *(cell for row in rows[:position] for cell in row)]
    return position, _with_title_year(layout, titles, options)


def _with_title_year(layout: Layout, titles: Sequence[str], options: ReadingOptions) -> Layout:
    if not layout.schema.wide or "date" not in layout.missing:
        return layout
    parts, year = parts_of_year(layout.header), year_in_titles(titles)
    if not parts or not year:
        return layout
    header = [f"{name} {year}" if p in parts else name for p, name in enumerate(layout.header)]
    return replace(read_header(header, layout.schema, options), title_year=year)


def read_header(row: Row, schema: Schema, options: ReadingOptions) -> Layout:
    header = [" ".join(heading.strip(PADDING).split()) for heading in row]
    layout = _assign_roles(Layout(header, schema), options)
    periods = period_headings(header, options.period == Period.WEEK) if schema.wide else {}
    if schema.wide and periods and (len(periods) > 2 or layout.missing):
        return _assign_roles(Layout(header, schema.wide, periods=periods), options)
    return layout


def _assign_roles(layout: Layout, options: ReadingOptions) -> Layout:
    header = layout.header
    for wish in wishes(options, layout.schema):
        if (found := wish.find(header)) is not None:
            layout.roles[wish.role] = found
            layout.mapped.add(wish.written)
            if wish.unit:
                layout.unit_days[wish.role] = wish.unit.days
    months = parts_of_year(header) if layout.schema.wide else []  # Out is October in Portuguese
    free = [p for p in layout.others if p not in months and _is_name(header[p])]
    for role in layout.schema.roles:
        ranks = {p: place for p in free if (place := rank(header[p], role)) is not None}
        if ranks and role not in layout.roles:
            best, *layout.rivals[role] = sorted(ranks, key=ranks.__getitem__)
            layout.roles[role] = (best,)
            free.remove(best)
    layout.roles = {role: found for role, found in layout.roles.items() if found}
    _prefer_material(layout)
    _prefer_in_and_out(layout)
    if "price_unit" in layout.roles and "unit_cost" not in layout.roles:  # as Odoo calls it
        layout.roles["unit_cost"] = layout.roles.pop("price_unit")
    for role in layout.roles.keys() & TIMED_ROLES:
        if days := days_in_unit(header[layout.roles[role][0]]):
            layout.unit_days.setdefault(role, days)
    return layout


def _is_name(heading: str) -> bool:
    return len(heading) < 80 and bool(re.search(r"[^\W\d]", heading))


def _prefer_material(layout: Layout) -> None:
    """In SAP's lists of movements, Item numbers the lines of a document."""
    rivals = layout.rivals.get("item", [])
    material = [p for p in rivals if key(layout.header[p]) == "material"]
    if material and "movement" in layout.roles:
        layout.rivals["item"] = [*layout.roles["item"], *(p for p in rivals if p != material[0])]
        layout.roles["item"] = (material[0],)


def _prefer_in_and_out(layout: Layout) -> None:
    """Beside columns for in and out, a quantity is the balance."""
    has_all = layout.roles.keys() >= set(QUANTITY_ROLES)
    if has_all and "quantity" in layout.rivals:  # a role that the user named has no rivals
        balances = [*layout.roles.pop("quantity"), *layout.rivals.pop("quantity")]
        layout.rivals.setdefault("quantity_out", []).extend(balances)
