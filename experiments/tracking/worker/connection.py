"""Reach a store, or learn soon that it cannot be reached."""

import os
import re
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import shorten

import mlflow
import sqlalchemy
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from mlflow.store.db.db_types import DATABASE_ENGINES
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

from experiments.tracking import view
from experiments.tracking.messages import TrackingError, without_secrets
from experiments.tracking.store import Store, sqlite_uri

# MLflow's own defaults would wait for a dead server for many minutes. The user's still win.
_FIRST_CONTACT = {"MLFLOW_HTTP_REQUEST_TIMEOUT": "5", "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0"}
_AFTERWARDS = {"MLFLOW_HTTP_REQUEST_TIMEOUT": "10", "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1"}
_ALWAYS = {
    "MLFLOW_SQLALCHEMYSTORE_POOLCLASS": "NullPool",  # an idle worker holds no file open
    "MLFLOW_UV_AUTO_DETECT": "false",
    "PGCONNECT_TIMEOUT": "5",
}
_LONGEST_REASON = 300


def connect(store: Store, environment: dict[str, str], folder: Path) -> MlflowClient:
    """Take on the job's environment and folder, and make sure that the store answers."""
    os.environ.clear()
    os.environ.update(_ALWAYS | _FIRST_CONTACT | environment)
    if store.file is not None:
        folder = store.file.parent  # MLflow puts artifacts in ./mlruns
        folder.mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    if store.file is not None and store.is_missing:
        _create(store.file)
    if store.uri.startswith(tuple(DATABASE_ENGINES)):
        sqlalchemy.inspect(sqlalchemy.create_engine(store.uri, poolclass=sqlalchemy.NullPool))
    mlflow.set_tracking_uri(store.uri)
    client = MlflowClient()
    client.get_experiment_by_name(store.experiment)
    os.environ.update(_AFTERWARDS | environment)
    return client


def experiment_id(client: MlflowClient, name: str) -> str:
    """The experiment, which is made on first use."""
    if client.get_experiment_by_name(name) is None:
        try:
            client.create_experiment(name, tags=view.experiment_tags())
        except MlflowException:
            if client.get_experiment_by_name(name) is None:  # else another job was first
                raise
    experiment = client.get_experiment_by_name(name)
    if experiment.lifecycle_stage == "deleted":
        raise TrackingError(
            f"its experiment '{name}' was deleted. Restore it with `mlflow experiments restore -x "
            f"{experiment.experiment_id}`, or name another in MLFLOW_EXPERIMENT_NAME"
        )
    return experiment.experiment_id


def reason(error: Exception, store: Store) -> str:
    """What went wrong, in one line and without credentials."""
    text = without_secrets(str(error))
    if password := re.search(r"://[^:/]*:(.+)@", store.uri):
        text = text.replace(f":{password[1]}@", ":***@")
    if "timed out" in text:
        return "it does not answer"
    if refusal := re.search(r"\[(?:Errno|WinError) -?\d+\] ([^'\")]+)", text):
        return refusal[1].rstrip(": ")
    return shorten(text.strip().partition("\n")[0], _LONGEST_REASON) or type(error).__name__


def _create(file: Path) -> None:
    """Build the database beside its place, so that no other job ever meets it half made."""
    with TemporaryDirectory(prefix=".orderpoint-staging-", dir=file.parent) as folder:
        draft = Path(folder, file.name)
        SqlAlchemyStore(sqlite_uri(draft), str(file.with_name("mlruns")))
        with suppress(OSError):
            file.hardlink_to(draft)  # unlike a rename, it never replaces another job's
        if not file.exists():  # FAT and some network drives have no links
            draft.rename(file)
