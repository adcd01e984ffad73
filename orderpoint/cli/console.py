"""What a command shows: data on standard output; notes and progress on standard error."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.segment import Segment
from rich.text import Text

from experiments.summaries import printable

if TYPE_CHECKING:
    from experiments.notes import Note, Progress

STANDARD_OUTPUT = Path("-")


class SafeConsole(Console):
    """A console that no text of the user's can steer or crash, and that outlives its reader."""

    def __init__(self, **options: Any) -> None:
        # Markup is off because users' text, such as an item called [red], must stay text.
        super().__init__(markup=False, highlight=False, emoji=False, **options)

    def printable(self, text: str) -> str:
        """With escapes for control characters, and for letters that the encoding lacks."""
        return printable(text).encode(self.encoding, "backslashreplace").decode(self.encoding)

    def render(self, *arguments: Any, **options: Any) -> Iterator[Segment]:
        for segment in super().render(*arguments, **options):
            is_ours = segment.control is not None
            yield segment if is_ours else segment._replace(text=self.printable(segment.text))

    def print(self, *objects: Any, **options: Any) -> None:
        try:
            super().print(*objects, **options)
        except OSError as error:
            if error.errno != errno.EINVAL:  # what Windows makes of a broken pipe
                raise
            self.on_broken_pipe()

    def on_broken_pipe(self) -> None:
        """Go on in silence when a reader such as `head` has left: there may be files to write."""
        self.quiet = True
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), self.file.fileno())


stdout = SafeConsole()
stderr = SafeConsole(stderr=True, soft_wrap=True)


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
