"""The flags that say where runs are recorded, and what a command does with them."""

import logging
from pathlib import Path
from typing import Any

from orderpoint.cli.console import show_note, stderr
from orderpoint.cli.flags import flag, group

_URI = flag(
    "tracking_uri",
    str,
    "The MLflow store. Default: MLFLOW_TRACKING_URI, or mlflow.db in this folder.",
    "URI",
)
STORE_FLAGS = group("MLflow", _URI, flag("config", Path, "Settings in a TOML file.", "FILE"))
TRACKING_FLAGS = group(
    "MLflow", _URI, flag("no_tracking", bool, "Record no run.", spelling="--no-tracking")
)
UNTRACKED_FLAGS = group(
    "MLflow (for --model only: no run is recorded)",
    _URI,
    flag("no_tracking", bool, "Changes nothing here.", spelling="--no-tracking"),
)


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        show_note(record.getMessage(), warning=True)


_WARNINGS = _Warnings(logging.WARNING)


def tracking_keywords(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags as keywords of a job, where `--no-tracking` is `tracking=False`."""
    keywords = dict(flags)
    if keywords.pop("no_tracking", False):
        keywords["tracking"] = False
    return keywords


def prepare_tracking(flags: dict[str, Any]) -> dict[str, Any]:
    """As `tracking_keywords`. Call it before importing the job, so that MLflow loads meanwhile."""
    keywords = tracking_keywords(flags)
    if keywords.get("tracking", True):
        from experiments.tracking.process import warm_up

        warm_up()
        logging.getLogger("orderpoint").addHandler(_WARNINGS)
    return keywords


def show_run(run_id: str | None) -> None:
    if run_id is not None:
        stderr.print(f"Recorded as MLflow run {run_id}; see it with: orderpoint ui")
