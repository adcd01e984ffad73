"""What a command shows: data on standard output; notes and progress on standard error."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

if TYPE_CHECKING:
    from experiments.notes import Note, Progress

STANDARD_OUTPUT = Path("-")

# Markup is off because users' text, such as an item called [red], must stay text.
stdout = Console(markup=False, highlight=False, emoji=False)
stderr = Console(markup=False, highlight=False, emoji=False, stderr=True, soft_wrap=True)


def show_notes(notes: Iterable["Note"]) -> None:
    for note in notes:
        show_note(str(note), warning=note.warning)


def show_note(text: str, *, warning: bool = False) -> None:
    stderr.print(Text.assemble(("warning: ", "yellow") if warning else ("note: ", "dim"), text))


@contextmanager
def progress() -> Iterator["Progress"]:
    """A spinner on a terminal; one line a step in a log."""
    if not stderr.is_terminal:
        yield lambda step: stderr.print(f"{step} ...")
        return
    with stderr.status("Starting") as status:
        yield lambda step: status.update(Text(step))


def show_written(out: Path | None) -> None:
    if out not in (None, STANDARD_OUTPUT):
        stderr.print(f"Wrote {out}")
