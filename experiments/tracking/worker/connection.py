"""Reach a store, or learn soon that it cannot be reached."""

import logging
import os
import re
from collections.abc import Callable
from pathlib import Path
from textwrap import shorten
from typing import Any

import mlflow
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from mlflow.store.db.db_types import DATABASE_ENGINES
from sqlalchemy.exc import DBAPIError

from experiments.tracking import view
from experiments.tracking.credentials import secrets_of, without_secrets
from experiments.tracking.messages import TrackingError
from experiments.tracking.store import Store
from experiments.tracking.worker import relocation, retries, schema

_DEFAULTS = {
    "MLFLOW_SQLALCHEMYSTORE_POOLCLASS": "NullPool",  # an idle worker holds no file open
    "MLFLOW_UV_AUTO_DETECT": "false",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "PGCONNECT_TIMEOUT": "5",
    **retries.DEFAULTS,
}
# `Store` has read these, and MLflow would act on them again.
_CALLERS_OWN = ("MLFLOW_EXPERIMENT_ID", "MLFLOW_EXPERIMENT_NAME", "MLFLOW_RUN_ID")
_ADDRESS_WITHOUT_SCHEME = re.compile(
    r"(?![\w+.-]+://|file:|.:|[.~]|/(?!/))(.*@.+|[\w.-]{2,}:\d+(/.*)?)", re.S
)
_LONGEST_REASON = 300

_logger = logging.getLogger(__name__)


def set_environment(environment: dict[str, str]) -> None:
    """Take on the job's variables in place of the last job's."""
    os.environ.clear()
    os.environ.update(_DEFAULTS | environment)
    for name in _CALLERS_OWN:
        os.environ.pop(name, None)


def connect(store: Store, folder: Path, notify: Callable[[str], None]) -> MlflowClient:
    """Make sure that the store answers, and that opening it changes none of its tables.

    Args:
        folder: The project's, in which MLflow keeps the files of a database store.
    """
    if store.file is None and _ADDRESS_WITHOUT_SCHEME.fullmatch(store.uri):
        raise TrackingError("its address has no scheme: start it with http:// or postgresql://")
    folder.mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    artifacts = relocation.as_location(folder / relocation.ARTIFACTS)
    os.environ["_MLFLOW_SERVER_ARTIFACT_ROOT"] = artifacts  # its ./mlruns misreads a % in a path
    if store.file is not None and store.is_missing:
        schema.create_file(store.file, artifacts)
    if is_database(store.uri):
        schema.prepare(store)
        _follow_move(store, folder, notify)
    if is_database(registry := os.environ.get("MLFLOW_REGISTRY_URI", "")):
        try:
            schema.prepare(Store.at(registry))
        except TrackingError as error:
            raise TrackingError(f"as for the registry in MLFLOW_REGISTRY_URI, {error}") from error
    mlflow.set_tracking_uri(store.uri)
    client = MlflowClient()
    client.get_experiment_by_name(store.experiment)
    return client


def is_database(uri: str) -> bool:
    return re.split("[:+]", uri)[0] in DATABASE_ENGINES


def find_experiment(client: MlflowClient, store: Store) -> Any:
    """The job's experiment, or None if it has yet to be made."""
    if store.parent_run_id is not None:
        return client.get_experiment(client.get_run(store.parent_run_id).info.experiment_id)
    if store.experiment_id is not None:
        return client.get_experiment(store.experiment_id)
    return client.get_experiment_by_name(store.experiment)


def open_experiment(client: MlflowClient, store: Store) -> Any:
    """The job's experiment, which is made on first use."""
    if find_experiment(client, store) is None:
        try:
            retries.create_once(
                lambda: client.create_experiment(store.experiment, tags=view.experiment_tags()),
                lambda: find_experiment(client, store),
            )
        except MlflowException:
            if find_experiment(client, store) is None:  # else another job was first
                raise
    experiment = find_experiment(client, store)
    if experiment.lifecycle_stage == "deleted":
        raise TrackingError(
            f"its experiment '{experiment.name}' was deleted. Restore it with `mlflow experiments "
            f"restore -x {experiment.experiment_id}`, or name another in MLFLOW_EXPERIMENT_NAME"
        )
    return experiment


def reason(error: Exception, store: Store) -> str:
    """What went wrong, in one line and without credentials."""
    if isinstance(error, TrackingError):
        return str(error)
    if isinstance(error, ModuleNotFoundError) and (error.name or "").startswith("psycopg"):
        return "install Orderpoint's extra postgres, and start the URI with postgresql+psycopg://"
    text = str(error)
    if "timed out" in text or "timeout expired" in text:
        return "it does not answer"
    if busy := re.search(r"(?:too many|with error code) (408|429|5\d\d)\b", text):
        return f"it kept answering with HTTP status {busy[1]}"
    text = without_secrets(text, secrets_of(store.uri, os.environ))
    if refusal := re.search(r"\[(?:Errno|WinError) -?\d+\] ([^'\")]+)", text):
        return refusal[1].rstrip(": ")
    return shorten(text.strip().partition("\n")[0], _LONGEST_REASON) or type(error).__name__


def _follow_move(store: Store, folder: Path, notify: Callable[[str], None]) -> None:
    try:
        with schema.database(store.uri) as connection:
            origins = relocation.relocate(connection, folder, is_shared=store.file is None)
    except DBAPIError:  # a store that is read-only still gives its models
        _logger.warning("The paths in the store could not be updated", exc_info=True)
        return
    for origin in origins:
        notify(f"The MLflow store had its files in {origin}, and now points to {folder}.")
