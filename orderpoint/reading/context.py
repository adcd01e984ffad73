"""What one job's tables share while they are read: the options, and the decisions so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from experiments.notes import Note
from orderpoint.reading.options import DateOrder, ReadingOptions


@dataclass
class Context:
    """The options of a reading and its record.

    Attributes:
        notes: The decisions that every command shows.
        all_notes: Those and the routine ones, which only `check` shows.
        date_order: The order that an earlier table's dates proved to have.
        mapped: The keys of `options.column` whose column was found.
    """

    options: ReadingOptions
    notes: list[Note] = field(default_factory=list)
    all_notes: list[Note] = field(default_factory=list)
    date_order: DateOrder | None = None
    mapped: set[str] = field(default_factory=set)

    def tell(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)
        self.record(note)

    def record(self, note: Note) -> None:
        if note not in self.all_notes:
            self.all_notes.append(note)


def quoted(value: object, longest: int = 40) -> str:
    """A user's text for a message: short, on one line, with nothing that a terminal obeys."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[: longest + 1])
    return f"'{text[:longest]}...'" if len(text) > longest else f"'{text}'"


def some(values: Iterable[object], most: int = 3) -> str:
    """The first few values, for a message."""
    first = [quoted(value) for value in islice(values, most + 1)]
    return ", ".join(first[:most]) + (" ..." if len(first) > most else "")
