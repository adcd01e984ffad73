"""How a job's errors, warnings and notes reach a caller in Python."""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from experiments.notes import Note, OrderpointWarning
from experiments.summaries import printable
from forecasting.errors import OrderpointError

R = TypeVar("R")
Respell = Callable[[str], str]

_CALLER = 3  # above `run_for_python` and the public function
_is_command = ContextVar("is_command", default=False)


@contextmanager
def on_the_command_line() -> Iterator[None]:
    """Leave messages as they are, for a command that shows them itself."""
    token = _is_command.set(True)
    try:
        yield
    finally:
        _is_command.reset(token)


def run_for_python(job: Callable[[], R], respell: Respell) -> R:
    """Run a job, name keywords in its messages in place of flags, and warn of what it warns of.

    A job that returns a DataFrame keeps its notes in `attrs["notes"]`. They become plain text, so
    that the frame can be saved.
    """
    if _is_command.get():
        return job()
    try:
        with _logged_warnings() as texts:
            result: Any = _with_notes_respelled(job(), respell)
    except OrderpointError as error:
        error.args = tuple(printable(respell(a)) if isinstance(a, str) else a for a in error.args)
        raise
    if hasattr(result, "attrs"):
        notes = _with_notes_respelled(tuple(result.attrs["notes"]), respell)
        result.attrs["notes"] = [str(note) for note in notes]
    else:
        notes = result.notes
    for text in (*(str(note) for note in notes if note.warning), *map(respell, texts)):
        warnings.warn(printable(text), OrderpointWarning, stacklevel=_CALLER)
    return result


def _with_notes_respelled(value: Any, respell: Respell) -> Any:
    """A copy of a result, wherever its tuples and dataclasses hold notes; else the very same."""
    if isinstance(value, Note):
        return replace(value, respell=respell)
    if isinstance(value, tuple):
        entries = [_with_notes_respelled(entry, respell) for entry in value]
        if all(new is old for new, old in zip(entries, value, strict=True)):
            return value
        return getattr(value, "_make", tuple)(entries)
    if is_dataclass(value) and not isinstance(value, type):
        parts = {each.name: getattr(value, each.name) for each in fields(value) if each.init}
        copies = {name: _with_notes_respelled(part, respell) for name, part in parts.items()}
        changed = {name: copy for name, copy in copies.items() if copy is not parts[name]}
        return replace(value, **changed) if changed else value
    return value


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.texts.append(record.getMessage())


@contextmanager
def _logged_warnings() -> Iterator[list[str]]:
    """What the job logs beside its notes, such as a run that could not be tracked."""
    logger, collector = logging.getLogger("orderpoint"), _Collector()
    logger.addHandler(collector)
    try:
        yield collector.texts
    except Exception as error:
        for text in collector.texts:
            error.add_note(text)
        raise
    finally:
        logger.removeHandler(collector)
