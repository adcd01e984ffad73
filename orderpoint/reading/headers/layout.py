"""What each column of a header holds, by its name."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from forecasting.calendar import Period
from orderpoint.reading.cells.columns import PADDING
from orderpoint.reading.headers.mapping import mappings_for
from orderpoint.reading.headers.names import (
    TIMED_ROLES,
    Ranks,
    days_in_unit,
    recognise,
    roles_in_profile,
    roles_in_table,
)
from orderpoint.reading.headers.period_headings import Row, parts_of_year, period_headings
from orderpoint.reading.headers.schemas import QUANTITY_ROLES, SEVERAL_COLUMNS, Schema
from orderpoint.reading.options import ReadingOptions
from orderpoint.reading.vocabulary import Profile

Fits = Callable[[str, int], bool]
"""Whether the cells at a position can have a role."""


@dataclass
class Layout:
    """The meaning of a header.

    Attributes:
        roles: The positions of each role's columns.
        reasons: By position, why a column has its role.
        periods: The date in each heading that is a period.
        unit_days: The unit of time of the roles that have one.
        rivals: Columns that could have had a role, but lost it to a better name.
        mapped: The entries of `--column` that were followed.
        settled: The roles that the user gave to a column, or to none.
        profile: The system that the header is recognised as coming from.
        title_year: The year that a title gave to headings such as `Jan`.
        late_header: The number of a row that would be a header, were it not so far down.
    """

    header: list[str]
    schema: Schema
    roles: dict[str, tuple[int, ...]] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)
    periods: dict[int, str] = field(default_factory=dict)
    unit_days: dict[str, float] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    mapped: set[str] = field(default_factory=set)
    settled: set[str] = field(default_factory=set)
    profile: Profile | None = None
    title_year: str | None = None
    late_header: int | None = None

    @property
    def missing(self) -> list[str]:
        """The roles that the table needs and lacks."""
        return [group[0] for group in self.schema.needs if not any(map(self.roles.get, group))]

    @property
    def others(self) -> list[int]:
        """The columns with no role, and those that the user keeps as features."""
        taken = {p for role, group in self.roles.items() if role != "feature" for p in group}
        return [p for p in range(len(self.header)) if p not in taken and p not in self.periods]

    @property
    def free(self) -> list[int]:
        """The columns that may still be given a role."""
        return [position for position in self.others if position not in self.reasons]

    @property
    def score(self) -> tuple[bool, int, int]:
        """Larger for a row that is more like a header."""
        filled = sum(map(bool, self.header))
        named = sum(map(len, self.roles.values()))
        # A date or two are as likely to be data, or part of a title.
        known = named + (len(self.periods) if named or len(self.periods) > filled / 2 else 0)
        return not self.missing, known, filled

    def give(self, role: str, positions: Iterable[int], reason: str) -> None:
        positions = tuple(positions)
        self.roles[role] = self.roles.get(role, ()) + positions
        self.reasons |= dict.fromkeys(positions, reason)
        if role in TIMED_ROLES and (days := days_in_unit(self.header[positions[0]])):
            self.unit_days.setdefault(role, days)

    def withdraw(self, role: str) -> tuple[int, ...]:
        """Take a role from its columns, and return them."""
        positions = self.roles.pop(role, ())
        self.rivals.pop(role, None)
        self.reasons = {p: why for p, why in self.reasons.items() if p not in positions}
        return positions

    def wants(self, role: str) -> bool:
        """Whether a column can still be given this role."""
        return role in self.schema.roles and role not in self.roles and role not in self.settled

    def named(self, position: int) -> Ranks:
        """The roles that a column's heading names, in the words of its system if it has any."""
        heading, schema = self.header[position], self.schema
        table = "demand" if schema.name == "movements" else schema.name
        own = roles_in_profile(heading, self.profile, table) if self.profile else {}
        own = {role: place for role, place in own.items() if role in (*schema.roles, "ignore")}
        return own or roles_in_table(heading, table)


def read_header(row: Row, schema: Schema, options: ReadingOptions) -> Layout:
    header = [" ".join(heading.strip(PADDING).split()) for heading in row]
    layout = by_names(Layout(header, schema), options)
    periods = period_headings(header, options.period == Period.WEEK) if schema.wide else {}
    if schema.wide and periods and (len(periods) > 2 or layout.missing):
        return by_names(Layout(header, schema.wide, periods=periods), options)
    return layout


def by_names(layout: Layout, options: ReadingOptions, fits: Fits | None = None) -> Layout:
    """Give out the roles: as the user says, then as saved settings do, then by the headings."""
    layout.profile = recognise(layout.header) if layout.schema.name != "plan" else None
    _follow_mappings(layout, options)
    for position in layout.free if options.expect else ():
        role = options.expect.get(f"{layout.schema.name}.{layout.header[position]}", "")
        if role in layout.schema.roles and role not in layout.settled:
            layout.give(role, [position], "saved settings")
    name_roles(layout, ("ignore", *layout.schema.roles), fits)
    _prefer_in_and_out(layout)
    priced_per = [layout.header[p].lower() for p in layout.roles.get("price_unit", ())]
    if priced_per not in ([], ["per"]) and layout.wants("unit_cost"):  # as Odoo calls the price
        layout.give("unit_cost", layout.withdraw("price_unit"), "heading")
    return layout


def name_roles(layout: Layout, roles: Iterable[str], fits: Fits | None = None) -> None:
    """Give each role to the free column that names it best."""
    months = parts_of_year(layout.header) if layout.schema.wide else []  # Out is also October
    by_role: dict[str, dict[int, int]] = {}
    for position in set(layout.free).difference(months):
        for role, place in layout.named(position).items():
            by_role.setdefault(role, {})[position] = place
    for role in (role for role in roles if role in by_role):
        ranks, several = by_role[role], role in SEVERAL_COLUMNS
        found = sorted(
            (p for p in ranks if p not in layout.reasons and (not fits or fits(role, p))),
            key=lambda position: (ranks[position], position),
        )
        if found and (role == "ignore" or layout.wants(role)):
            system = layout.profile if ranks[found[0]] < 0 else None
            reason = f"heading in {system.name}" if system else "heading"
            layout.give(role, found if several else found[:1], reason)
            layout.rivals[role] = [] if several else found[1:]
        elif found and role in layout.roles and not several:
            layout.rivals.setdefault(role, found)


def _follow_mappings(layout: Layout, options: ReadingOptions) -> None:
    for mapping in mappings_for(options, layout.schema):
        if (found := mapping.find(layout.header)) is not None:
            layout.withdraw(mapping.role)
            layout.mapped.add(mapping.written)
            layout.settled.add(mapping.role)
            if mapping.unit:
                layout.unit_days[mapping.role] = mapping.unit.days
            if found:
                layout.give(mapping.role, found, "--column")


def _prefer_in_and_out(layout: Layout) -> None:
    """Beside columns for in and out, a quantity is the balance."""
    if layout.roles.keys() >= set(QUANTITY_ROLES) and "quantity" not in layout.settled:
        rivals = layout.rivals.get("quantity", [])
        layout.rivals.setdefault("quantity_out", []).extend([*layout.withdraw("quantity"), *rivals])
