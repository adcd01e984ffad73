"""What one job's tables share while they are read: the options, and the decisions so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from experiments.notes import Note
from orderpoint.reading.headers.schemas import Schema
from orderpoint.reading.options import DateOrder, ReadingOptions


@dataclass
class Context:
    """The options of a reading and its record.

    Attributes:
        main_table: The kind of table that `options.sheet` is meant for.
        all_notes: The `notes` and the routine ones, in their order.
        date_order: The order that an earlier table's dates proved to have.
        mapped: The keys of `options.column` whose column was found.
    """

    options: ReadingOptions
    main_table: Schema
    notes: list[Note] = field(default_factory=list)
    all_notes: list[Note] = field(default_factory=list)
    date_order: DateOrder | None = None
    mapped: set[str] = field(default_factory=set)

    def record(self, template: str, /, **values: object) -> None:
        """A routine decision, which only `check` shows."""
        _add(Note(template, values), self.all_notes)

    def tell(self, template: str, /, **values: object) -> None:
        """A decision that every command shows."""
        _add(Note(template, values), self.notes, self.all_notes)

    def warn(self, template: str, /, **values: object) -> None:
        """A decision that the user should check."""
        _add(Note(template, values, warning=True), self.notes, self.all_notes)


def _add(note: Note, *lists: list[Note]) -> None:
    for notes in lists:
        if note not in notes:
            notes.append(note)


def quoted(value: object, longest: int = 40) -> str:
    """A user's text for a message: short, on one line, with nothing that a terminal obeys."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(value)[: longest + 1])
    return f"'{text[:longest]}...'" if len(text) > longest else f"'{text}'"


def some(values: Iterable[object], most: int = 3) -> str:
    """The first few values, for a message."""
    first = [quoted(value) for value in islice(values, most + 1)]
    return ", ".join(first[:most]) + (" ..." if len(first) > most else "")
