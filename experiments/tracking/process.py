"""The worker, seen from the job: a process that takes calls in order and answers each one."""

import atexit
import logging
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from tempfile import TemporaryFile
from threading import Thread, current_thread, main_thread
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

from experiments.tracking.messages import Heartbeat, Notice, Request, TrackingError

if TYPE_CHECKING:
    from experiments.tracking.calls import Calls

P = ParamSpec("P")
T = TypeVar("T")

_idle: list["WorkerProcess"] = []
_logger = logging.getLogger("orderpoint")


class WorkerProcess:
    """One worker serves one job at a time. It is kept for the next, since it is slow to start."""

    def __init__(self) -> None:
        # Not a pipe: the worker still writes here when it closes the run of a killed job.
        self._log = TemporaryFile("a+b", buffering=0)  # noqa: SIM115 - the relay closes it
        self._log_read_to = 0
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", "experiments.tracking.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=mlflow_environment()
            | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "PYTHONIOENCODING": "utf-8"},
            start_new_session=True,  # out of reach of what stops the job
        )
        self._last_heard = time.monotonic()
        self._calls: SimpleQueue[tuple[Future[Any], Request] | None] = SimpleQueue()
        Thread(target=self._relay, daemon=True).start()

    @classmethod
    def start(cls) -> "WorkerProcess":
        """An idle worker if there is one, or else a new one."""
        with suppress(IndexError):
            while (worker := _idle.pop())._process.poll() is not None:
                worker.stop()
            return worker
        return cls()

    @property
    def silent_seconds(self) -> float:
        """The time since it last took a call or showed that it is at work."""
        return time.monotonic() - self._last_heard

    def call(
        self, method: Callable[Concatenate["Calls", P], T], *arguments: P.args, **keywords: P.kwargs
    ) -> Future[T]:
        """Queue a call of one of `Calls`."""
        answer: Future[T] = Future()
        self._calls.put((answer, Request(method.__name__, arguments, keywords)))
        return answer

    def read_log(self) -> str:
        """What it has logged and printed since this was last asked. It may hold credentials."""
        self._log.seek(self._log_read_to)
        new = self._log.read()
        self._log_read_to += len(new)
        return new.decode(errors="replace")

    def release(self) -> None:
        """Keep it for the next job."""
        _idle.append(self)

    def stop(self) -> None:
        """Let it finish the calls that it has, and exit."""
        self._calls.put(None)

    def kill(self) -> None:
        """End the process now. Every call, queued or still to come, fails at once."""
        self._process.kill()
        self._process.wait()

    def _relay(self) -> None:
        with suppress(OSError), self._log, self._process:
            for answer, request in iter(self._calls.get, None):
                reply = self._exchange(request)
                (answer.set_exception if isinstance(reply, Exception) else answer.set_result)(reply)

    def _exchange(self, request: Request) -> Any:
        requests: Any = self._process.stdin
        replies: Any = self._process.stdout
        try:
            self._last_heard = time.monotonic()
            pickle.dump(request, requests)
            requests.flush()
            while isinstance(reply := pickle.load(replies), Heartbeat | Notice):
                self._last_heard = time.monotonic()
                if isinstance(reply, Notice):
                    _logger.warning("%s", reply.text)
        except (OSError, EOFError, pickle.PickleError):
            return TrackingError("MLflow's process stopped; check that `mlflow --version` works")
        return reply


def warm_up() -> None:
    """Start a worker now, so that MLflow loads while the caller loads its own libraries."""
    WorkerProcess.start().release()


def mlflow_environment() -> dict[str, str]:
    return {"MLFLOW_DISABLE_TELEMETRY": "true", **os.environ}


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """Have SIGTERM unwind the block as Ctrl-C does, unless the program has its own use for it."""
    if current_thread() is not main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@atexit.register
def stop_idle_workers() -> None:
    while _idle:
        worker = _idle.pop()
        worker.kill()
        worker.stop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # they answer to the parent
