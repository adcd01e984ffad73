"""The state of each line of a history or an order book, from all the columns that tell of it."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from orderpoint.reading.cells.dates import read_marks
from orderpoint.reading.cells.meanings import UNKNOWN
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted, some


class State(IntEnum):
    """Where two columns differ, the later of these holds."""

    UNSTATED = 0
    OPEN = 1
    UNKNOWN = 2
    CLOSED = 3
    PARTIAL = 4
    PLANNED = 5
    DRAFT = 6
    CANCELLED = 7


NEVER_PLACED = (State.PLANNED, State.DRAFT, State.CANCELLED)


def without_states(table: Table, dropped: tuple[State, ...], context: Context) -> Table:
    """The lines that count. One whose status is not known does, with a warning."""
    if not table.having("status", "cancelled", "closed"):
        return table
    states = _read_states(table, context)
    left_out = np.isin(states, dropped)
    if left_out.any():
        context.tell(
            "{file}: lines left out for their status, such as cancelled, closed or draft: "
            "{count:,}, the first at {place}.",
            file=table.name,
            count=int(left_out.sum()),
            place=table.places.first(left_out),
        )
    return table.without(left_out)


def _read_states(table: Table, context: Context) -> NDArray[np.int8]:
    states = np.zeros(len(table), dtype=np.int8)
    for role in ("cancelled", "closed"):
        for column in table.having(role):
            states = np.maximum(states, read_marks(column, context) * np.int8(State[role.upper()]))
    glossary = table.glossary("status", context.options)
    columns = [column.distinct for column in table.having("status")]
    meanings = [glossary.by_value(column) for column in columns]
    for column, said in zip(columns, meanings, strict=True):
        own = np.array([State[meaning.upper() or "UNSTATED"] for meaning in said], dtype=np.int8)
        states = np.maximum(states, column.spread(own))
    for column, said in zip(columns, meanings, strict=True):
        doubtful = column.spread(said == UNKNOWN) & (states == State.UNKNOWN)
        if doubtful.any():
            codes = column.text.take(np.unique(column.positions[doubtful])).to_pylist()
            context.meet_unknown("status", codes)
            context.warn(
                "{file}: lines that count though their {column} is not known: {count:,} ({codes}). "
                "Say what each means with --status CODE=open (or closed, cancelled).",
                file=table.name,
                column=quoted(column.name),
                count=int(doubtful.sum()),
                codes=some(codes, 8),
            )
    if table.layout.profile and table.layout.profile.first_line_only and "document" in table:
        documents = table["document"].distinct
        of_document = np.zeros(len(documents.values), dtype=np.int8)
        np.maximum.at(of_document, documents.positions, states)
        return documents.spread(of_document)
    return states
