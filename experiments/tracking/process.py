"""The worker, seen from the job: a process that takes calls in order and answers each one."""

import atexit
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from threading import Thread, current_thread, main_thread
from typing import Any

from experiments.tracking.messages import TrackingError

_idle: list["Worker"] = []


class Worker:
    """One worker serves one job at a time. It is kept for the next, since it is slow to start."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "experiments.tracking.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=mlflow_environment() | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,  # out of reach of what stops the job
        )
        self._calls: SimpleQueue[tuple[Future[Any], object] | None] = SimpleQueue()
        Thread(target=self._relay, daemon=True).start()

    @classmethod
    def hire(cls) -> "Worker":
        with suppress(IndexError):
            while True:
                if (worker := _idle.pop())._process.poll() is None:
                    return worker
        return cls()

    def call(self, method: str, *arguments: object) -> Future[Any]:
        """Queue a call of a method of `worker.clerk.Clerk`."""
        answer: Future[Any] = Future()
        self._calls.put((answer, (method, arguments)))
        return answer

    def release(self) -> None:
        _idle.append(self)

    def dismiss(self) -> None:
        """Let it finish the calls it has, and leave."""
        self._calls.put(None)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self.dismiss()

    def _relay(self) -> None:
        with suppress(OSError), self._process:
            for answer, request in iter(self._calls.get, None):
                reply = self._exchange(request)
                (answer.set_exception if isinstance(reply, Exception) else answer.set_result)(reply)

    def _exchange(self, request: object) -> Any:
        requests: Any = self._process.stdin
        replies: Any = self._process.stdout
        try:
            pickle.dump(request, requests)
            requests.flush()
            return pickle.load(replies)
        except (OSError, EOFError, pickle.PickleError):
            return TrackingError("MLflow's process stopped; check that `mlflow --version` works")


def warm_up() -> None:
    """Start a worker now, so that MLflow loads while the caller loads its own libraries."""
    Worker.hire().release()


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
        _idle.pop().kill()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # they answer to the parent
