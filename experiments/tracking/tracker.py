"""One job's dealings with MLflow."""

import logging
from concurrent.futures import Future, wait
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from experiments.inputs import Inputs
from experiments.settings import Section
from experiments.tracking.messages import Record, RunLeftOpenError, TrackingError
from experiments.tracking.process import Worker, mlflow_environment, unwinding_on_sigterm
from experiments.tracking.records import opening
from experiments.tracking.store import Store, TrackingSettings
from forecasting.errors import InputError
from policies.errors import PolicyError

# The worker gives up on a silent server much sooner. These are for a driver that never returns.
_PATIENCE_SECONDS = 120
_PATIENCE_WHEN_STOPPING_SECONDS = 5

_logger = logging.getLogger("orderpoint")


class Tracker:
    """Records a job while it goes on. Calls are queued; only an answer is ever waited for.

    A fault in recording is logged at once as a warning, and the job carries on. A run that is still
    open when the block is left becomes KILLED after a signal and FAILED after an error; after bad
    input it is deleted.

    Attributes:
        scratch: A folder for files on their way to or from the store.
    """

    def __init__(self, settings: TrackingSettings) -> None:
        self.store = Store.of(settings)
        self._wanted = settings.tracking
        self._worker: Worker | None = None
        self._last_call: Future[Any] | None = None
        self._fault: BaseException | None = None
        self._run_is_open = self._must_record = False

    def __enter__(self) -> Self:
        self._cleanup = ExitStack()
        scratch = TemporaryDirectory(prefix="orderpoint-", ignore_cleanup_errors=True)
        self.scratch = Path(self._cleanup.enter_context(scratch))
        if self._wanted:
            self._cleanup.enter_context(unwinding_on_sigterm())
            self._hired()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._cleanup:
            if self._worker is not None:
                self._part_with(self._worker, error)

    @property
    def recording(self) -> bool:
        return self._run_is_open and self._fault is None

    def start(self, job: str, settings: Section, inputs: Inputs, *, required: bool = False) -> None:
        """Open the run. If it is `required`, a fault raises TrackingError instead of a warning."""
        if not self._wanted:
            return
        self._run_is_open, self._must_record = True, required
        (self.ask if required else self._tell)("start", opening(job, settings, inputs))

    def log(self, record: Record) -> None:
        if self.recording:
            self._tell("log", record)

    def finish(self) -> str | None:
        """Close the run. Returns its id, or None if it was not recorded."""
        return self.attempt("end", "FINISHED") if self._run_is_open else None

    def attempt(self, method: str, *arguments: object) -> Any:
        """As `ask`, but a fault counts as one in recording, and the answer is then None."""
        if self._fault is not None and not self._must_record:
            return None
        try:
            return self.ask(method, *arguments)
        except TrackingError as fault:
            if self._must_record:
                raise
            self._note(fault)
            return None

    def ask(self, method: str, *arguments: object) -> Any:
        return self.answer(self.call(method, *arguments))

    def call(self, method: str, *arguments: object) -> Future[Any]:
        """Queue a call of a method of `worker.clerk.Clerk`."""
        self._last_call = self._hired().call(method, *arguments)
        return self._last_call

    def answer(self, call: Future[Any]) -> Any:
        if not wait([call], _PATIENCE_SECONDS).done:
            self._hired().kill()
            raise TrackingError(f"the MLflow store {self.store} does not answer")
        return call.result()

    def _tell(self, method: str, *arguments: object) -> None:
        self.call(method, *arguments).add_done_callback(lambda call: self._note(call.exception()))

    def _note(self, fault: BaseException | None) -> None:
        if fault is None or self._fault is not None:
            return
        self._fault = fault
        if not self._must_record:
            _logger.warning("This run is not tracked, and goes on all the same: %s", fault)

    def _hired(self) -> Worker:
        if self._worker is None:
            self._worker = Worker.hire()
            self._worker.call("attend", self.store, mlflow_environment(), Path.cwd())
        return self._worker

    def _part_with(self, worker: Worker, error: BaseException | None) -> None:
        if error is not None and self.recording:
            wait([self.call("end", _status_after(error))], _PATIENCE_WHEN_STOPPING_SECONDS)
        last = self._last_call
        if last is None or (last.done() and not isinstance(last.exception(), RunLeftOpenError)):
            worker.release()
        elif self._run_is_open:
            worker.dismiss()  # it closes the run, if it still can
        else:
            worker.kill()


def _status_after(error: BaseException) -> str:
    if isinstance(error, InputError | PolicyError):
        return "DELETED"
    return "FAILED" if isinstance(error, Exception) else "KILLED"
