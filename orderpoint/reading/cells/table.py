"""A table as it was found: columns of cells, with the meaning of its header."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from forecasting.distributions import Flags
from forecasting.errors import InputError
from orderpoint.reading.cells.columns import Column, Places, stack_columns
from orderpoint.reading.cells.meanings import Glossary
from orderpoint.reading.context import quoted
from orderpoint.reading.headers.layout import Layout
from orderpoint.reading.options import ReadingOptions


@dataclass(frozen=True, eq=False)
class Table:
    """Cells that are not yet parsed.

    Attributes:
        point_is_usual: Whether the format implies a decimal point, as CSV with commas does.
    """

    name: str
    layout: Layout
    columns: list[Column]
    point_is_usual: bool = False

    def __len__(self) -> int:
        return len(self.columns[0])

    def __contains__(self, role: str) -> bool:
        return role in self.layout.roles

    def __getitem__(self, role: str) -> Column:
        return self.columns[self.layout.roles[role][0]]

    @property
    def places(self) -> Places:
        return self.columns[0].places

    @property
    def others(self) -> list[Column]:
        """The named columns with no role. A saved pandas index has no name."""
        columns = (self.columns[position] for position in self.layout.others)
        return [c for c in columns if c.name and not c.name.startswith("Unnamed: ")]

    @property
    def periods(self) -> list[Column]:
        return [self.columns[position] for position in self.layout.periods]

    def having(self, *roles: str) -> list[Column]:
        """The columns of these roles."""
        return [self.columns[p] for role in roles for p in self.layout.roles.get(role, ())]

    def describe(self, column: Column, row: int) -> str:
        """The start of a message about one cell, with its item."""
        item = f" (item {quoted(self['item'].cell(row))})" if "item" in self else ""
        return column.describe(row) + item

    def refuse(self, role: str, faulty: Flags, fault: str) -> None:
        """Name the first faulty row, if there is one."""
        if faulty.any():
            more = f" Rows with this fault: {faulty.sum():,}." if faulty.sum() > 1 else ""
            raise InputError(f"{self.describe(self[role], int(faulty.argmax()))} {fault}.{more}")

    def with_column(self, role: str, column: Column, reason: str) -> "Table":
        """With one more column, which is not in the file as such."""
        layout = replace(self.layout, header=[*self.layout.header, column.name])
        layout.roles, layout.reasons = dict(layout.roles), dict(layout.reasons)
        layout.give(role, [len(self.columns)], reason)
        return replace(self, layout=layout, columns=[*self.columns, column])

    def glossary(self, subject: str, options: ReadingOptions) -> Glossary:
        return Glossary.of(subject, self.layout.profile, options)

    def without(self, dropped: Flags) -> "Table":
        if not dropped.any():
            return self
        rows = np.flatnonzero(~dropped).astype(np.int32)
        places = self.places.take(rows)
        return replace(self, columns=[column.take(rows, places) for column in self.columns])


def stack_tables(tables: Sequence[Table]) -> Table:
    """Files with the same header as one table, so that their dates and numbers are read alike."""
    first = tables[0]
    if len(tables) == 1:
        return first
    places = Places(tuple(file for table in tables for file in table.places.files))
    parts = zip(*(table.columns for table in tables), strict=True)
    return Table(
        f"{first.name} (+{len(tables) - 1})",
        first.layout,
        [stack_columns(columns, places) for columns in parts],
        all(table.point_is_usual for table in tables),
    )
