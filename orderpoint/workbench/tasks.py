"""Long work, done one piece at a time while the pages go on being served."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import StrEnum
from threading import Event, Lock, Thread

from experiments.notes import Progress
from forecasting.errors import OrderpointError
from orderpoint.workbench.errors import RefusalError
from policies.errors import PolicyError

logger = logging.getLogger("orderpoint")


class Kind(StrEnum):
    OPEN = "open"
    PLAN = "plan"
    WHAT_IF = "what-if"
    BACKTEST = "backtest"


@dataclass(eq=False)
class Task:
    kind: Kind
    step: str = ""
    error: str | None = None
    done: Event = field(default_factory=Event)

    @property
    def running(self) -> bool:
        return not self.done.is_set()


class Tasks:
    def __init__(self) -> None:
        self.last: Task | None = None
        self._lock = Lock()

    def start(self, kind: Kind, work: Callable[[Progress], None]) -> Task:
        with self.alone():
            task = self.last = Task(kind)
        # A daemon, so that Ctrl-C need not wait: work that is cut short leaves nothing behind.
        Thread(target=_run, args=(task, work), daemon=True).start()
        return task

    def forget(self) -> None:
        """Stop showing a failure, once something has been done about it."""
        with self._lock:
            if self.last is not None and not self.last.running:
                self.last = None

    @contextmanager
    def alone(self) -> Iterator[None]:
        """No task runs or starts during the block."""
        with self._lock:
            if self.last is not None and self.last.running:
                raise RefusalError("Orderpoint is busy. Try again when it has finished.")
            yield


def cause(error: Exception) -> str:
    """For the page. A fault of Orderpoint's own also goes to the terminal, with its traceback."""
    if isinstance(error, OrderpointError | PolicyError | OSError):
        return str(error)
    logger.error("An unexpected error", exc_info=error)
    return f"{type(error).__name__}: {error}"


def _run(task: Task, work: Callable[[Progress], None]) -> None:
    try:
        work(lambda step: setattr(task, "step", step))
    except Exception as error:
        task.error = cause(error)
    finally:
        task.done.set()
