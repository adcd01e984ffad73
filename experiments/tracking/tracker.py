"""One job's dealings with MLflow."""

import logging
import os
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import NamedTemporaryFile, gettempdir
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from experiments.inputs import Inputs
from experiments.settings import Section
from experiments.tracking.calls import Calls, RunStatus
from experiments.tracking.credentials import secrets_of, without_secrets
from experiments.tracking.messages import Record, RunLeftOpenError, TrackingError
from experiments.tracking.process import WorkerProcess, mlflow_environment, unwinding_on_sigterm
from experiments.tracking.records import opening
from experiments.tracking.store import Store, TrackingSettings
from forecasting.errors import InputError
from forecasting.persistence.atomic import staging_folder
from policies.errors import PolicyError

P = ParamSpec("P")
T = TypeVar("T")

# A call may take any time while the worker sends heartbeats. This is for a driver that hangs.
_LONGEST_SILENCE_SECONDS = 120.0
_WAIT_WHEN_STOPPING_SECONDS = 5
_POLL_SECONDS = 1

_logger = logging.getLogger("orderpoint")
_worker_logger = logging.getLogger("orderpoint.mlflow")


class Tracker:
    """Records a job while it goes on. Calls are queued; only an answer is ever waited for.

    A fault in recording is logged at once as a warning, and the job carries on. A run that is still
    open when the block is left becomes KILLED after a signal and FAILED after an error; after bad
    input it is deleted.

    Attributes:
        scratch: This job's own folder, for files on their way to or from the store.
    """

    def __init__(self, settings: TrackingSettings) -> None:
        self.store = Store.of(settings)
        self._wanted, self._run_name = settings.tracking, settings.run_name
        self._worker: WorkerProcess | None = None
        self._last_call: Future[Any] | None = None
        self._fault: BaseException | None = None
        self._log_file: str | None = None
        self._run_is_open = self._must_record = False

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self.scratch = stack.enter_context(staging_folder(Path(gettempdir()), private=True))
            if self._wanted:
                stack.enter_context(unwinding_on_sigterm())
                self._started_worker()
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._cleanup:
            if self._worker is not None:
                self._release(self._worker, error)

    @property
    def recording(self) -> bool:
        return self._run_is_open and self._fault is None

    def start(self, job: str, settings: Section, inputs: Inputs, *, required: bool = False) -> None:
        """Open the run. If it is `required`, a fault raises TrackingError instead of a warning."""
        if not self._wanted:
            return
        self._run_is_open, self._must_record = True, required
        started = self.call(Calls.start_run, self._named(opening(job, settings, inputs)))
        if required:
            self.answer(started)
        else:
            started.add_done_callback(self._check)

    def log(self, record: Record) -> None:
        if self.recording:
            self.call(Calls.log, self._named(record)).add_done_callback(self._check)

    def finish(self) -> str | None:
        """Close the run. Returns its id, or None if it was not recorded."""
        return self.attempt(Calls.end_run, "FINISHED") if self._run_is_open else None

    def attempt(
        self, method: Callable[Concatenate[Calls, P], T], *arguments: P.args, **keywords: P.kwargs
    ) -> T | None:
        """As `ask`, but a fault counts as one in recording, and the answer is then None."""
        if self._fault is not None and not self._must_record:
            return None
        try:
            return self.ask(method, *arguments, **keywords)
        except TrackingError as fault:
            if self._must_record:
                raise
            self._warn_once(fault)
            return None

    def ask(
        self, method: Callable[Concatenate[Calls, P], T], *arguments: P.args, **keywords: P.kwargs
    ) -> T:
        """Make a call, and wait for its answer."""
        return self.answer(self.call(method, *arguments, **keywords))

    def call(
        self, method: Callable[Concatenate[Calls, P], T], *arguments: P.args, **keywords: P.kwargs
    ) -> Future[T]:
        """Queue a call."""
        self._last_call = call = self._started_worker().call(method, *arguments, **keywords)
        return call

    def answer(self, call: Future[T]) -> T:
        worker = self._started_worker()
        while not wait([call], _POLL_SECONDS).done:
            if worker.silent_seconds > _LONGEST_SILENCE_SECONDS:
                fault = self._with_log(f"the MLflow store {self.store} does not answer")
                self._warn_once(fault, quietly=not self._run_is_open)
                worker.kill()
                raise fault
        if isinstance(error := call.exception(), TrackingError):
            raise self._with_log(str(error))
        return call.result()

    def _named(self, record: Record) -> Record:
        return replace(record, name=self._run_name or record.name)

    def _check(self, call: Future[None]) -> None:
        if (error := call.exception()) is not None and self._fault is None:
            self._warn_once(self._with_log(str(error)))

    def _warn_once(self, fault: TrackingError, *, quietly: bool = False) -> None:
        if self._fault is not None:
            return
        self._fault = fault
        if not (self._must_record or quietly):
            _logger.warning("This run is not tracked, and goes on all the same: %s", fault)

    def _with_log(self, reason: str) -> TrackingError:
        """Keep the worker's log in a file, and name that in the error."""
        if self._log_file is None and (log := self._read_log()):
            name: dict[str, Any] = {"prefix": "orderpoint-mlflow-", "suffix": ".log"}
            with suppress(OSError), NamedTemporaryFile(**name, delete=False) as file:
                file.write(log.encode())
                self._log_file = file.name
        return TrackingError(f"{reason} (log: {self._log_file})" if self._log_file else reason)

    def _read_log(self) -> str:
        log = self._started_worker().read_log()
        if log := without_secrets(log, secrets_of(self.store.uri, os.environ)):
            _worker_logger.debug("%s", log)
        return log

    def _started_worker(self) -> WorkerProcess:
        if self._worker is None:
            self._worker = WorkerProcess.start()
            self._worker.call(Calls.begin_job, self.store, mlflow_environment(), Path.cwd())
        return self._worker

    def _release(self, worker: WorkerProcess, error: BaseException | None) -> None:
        if error is not None and self.recording:
            wait([self.call(Calls.end_run, _status_after(error))], _WAIT_WHEN_STOPPING_SECONDS)
        self._read_log()
        last = self._last_call
        if last is None or (last.done() and not isinstance(last.exception(), RunLeftOpenError)):
            worker.release()
            return
        if not self._run_is_open:
            worker.kill()
        worker.stop()  # it closes the run, if it still can


def _status_after(error: BaseException) -> RunStatus:
    if isinstance(error, InputError | PolicyError):
        return "DELETED"
    return "FAILED" if isinstance(error, Exception) else "KILLED"
