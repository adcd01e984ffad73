"""What a job can ask of its worker. mypy checks both the callers and the worker against this."""

from pathlib import Path
from typing import Literal, Protocol

from experiments.tracking.messages import Experiment, Package, Record
from experiments.tracking.store import Store

RunStatus = Literal["FINISHED", "FAILED", "KILLED", "DELETED"]


class Calls(Protocol):
    """Each is sent as `tracker.ask(Calls.champion, "spares")`."""

    def begin_job(self, store: Store, environment: dict[str, str], folder: Path) -> None:
        """Turn to a new job. Its store is left alone until the job has a use for it."""

    def upgrade_store(self) -> Path | None:
        """Migrate a SQLite store. Returns its backup, or None if it was up to date."""

    def experiment(self) -> Experiment:
        """The job's experiment, which is made on first use."""

    def start_run(self, record: Record) -> None:
        """Open the job's one run."""

    def log(self, record: Record) -> None:
        """Add to the open run."""

    def end_run(self, status: RunStatus) -> str:
        """Close the run, and return its id."""

    def finished_runs(self, all_experiments: bool) -> list[tuple[str, Record]]:
        """Each run's id and record, newest first."""

    def log_model(self, package: Package) -> str:
        """Log a pyfunc under the run, and return its URI."""

    def fetch_model(self, uri: str, folder: Path) -> str:
        """Download a model. Returns its URI, with the version that any alias stood for."""

    def champion(self, name: str) -> int | None:
        """The version that holds the alias, if one does."""

    def create_version(self, name: str, uri: str) -> int:
        """Register a logged model."""

    def set_alias(self, name: str, version: int, expected: int | None) -> bool:
        """Make a version the champion, unless the alias has moved from the `expected` one."""

    def describe_version(self, name: str, version: int, text: str) -> None:
        """Set the description that the registry shows."""
