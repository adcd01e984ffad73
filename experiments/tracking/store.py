"""Where runs are kept."""

import os
import re
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Self
from urllib.parse import unquote

from pydantic import Field

from experiments.settings import Group, Notation, Section, Setting
from experiments.tracking.credentials import redact_uri
from forecasting.errors import InputError

DEFAULT_URI = "sqlite:///mlflow.db"
DEFAULT_EXPERIMENT = "orderpoint"

_LOGIN_FIRST = re.compile(r"[^/\\:]{2,}:.*@")  # one letter would be a Windows drive


class TrackingSettings(Section):
    """Whether runs are recorded, and where."""

    tracking: Annotated[bool, Setting("Record the run in MLflow.", Group.MLFLOW)] = True
    tracking_uri: Annotated[
        str | None,
        Notation("URI"),
        Setting(
            "The MLflow store. Default: MLFLOW_TRACKING_URI, or mlflow.db in this folder.",
            Group.MLFLOW,
        ),
    ] = None
    run_name: Annotated[
        str | None,
        Notation("NAME"),
        Field(max_length=250),  # the width of MLflow's column
        Setting(
            "The run's name in MLflow. Default: the job, with its model or date.", Group.MLFLOW
        ),
    ] = None


@dataclass(frozen=True)
class Store:
    """An MLflow tracking store. `str(store)` is safe to show; `uri` may hold a password.

    Attributes:
        file: The database, if it is SQLite.
        experiment: The name of the experiment, unless one of the next two says which it is.
        experiment_id: The experiment that the caller has set.
        parent_run_id: The caller's active run, under which the job's run is nested.
    """

    uri: str = field(repr=False)
    file: Path | None
    experiment: str = DEFAULT_EXPERIMENT
    experiment_id: str | None = None
    parent_run_id: str | None = None

    @classmethod
    def at(cls, uri: str) -> Self:
        """The store with that URI, or in that SQLite file."""
        if "://" not in uri and uri.endswith((".db", ".sqlite")) and not _LOGIN_FIRST.match(uri):
            file = Path(uri).expanduser().resolve()
            return cls(sqlite_uri(file), file)
        if not (found := re.fullmatch(r"sqlite(?:\+pysqlite)?:///(?!:memory:)([^?]+)(\?.*)?", uri)):
            return cls(uri, None)
        # Users write a path as it is; MLflow percent-encodes it.
        literal, decoded = (Path(text).expanduser() for text in (found[1], unquote(found[1])))
        file = (decoded if decoded.parent.is_dir() and not literal.exists() else literal).resolve()
        return cls(sqlite_uri(file) + (found[2] or ""), file)

    @classmethod
    def of(cls, settings: TrackingSettings) -> Self:
        """The store of a job, with the experiment and the run that its caller has chosen.

        `mlflow.set_tracking_uri` and `mlflow.set_experiment` both leave their choice in the
        environment. Ids mean nothing in another store than the caller's.
        """
        variables = {name: value for name, value in os.environ.items() if value}
        callers_uri, run_id = variables.get("MLFLOW_TRACKING_URI"), variables.get("MLFLOW_RUN_ID")
        store = cls.at(settings.tracking_uri or callers_uri or DEFAULT_URI)
        store = replace(store, experiment=variables.get("MLFLOW_EXPERIMENT_NAME", store.experiment))
        experiment_id = variables.get("MLFLOW_EXPERIMENT_ID")
        mlflow: Any = sys.modules.get("mlflow")  # only if the caller has loaded it
        if hasattr(mlflow, "active_run"):
            run_id = run.info.run_id if (run := mlflow.active_run()) else run_id
            callers_uri = str(mlflow.get_tracking_uri())
        if callers_uri and cls.at(callers_uri).uri.rstrip("/") != store.uri.rstrip("/"):
            return store
        return replace(store, experiment_id=experiment_id, parent_run_id=run_id)

    @property
    def is_server(self) -> bool:
        return self.uri.startswith(("http://", "https://"))

    @property
    def is_missing(self) -> bool:
        return self.file is not None and not self.file.exists()

    def check_exists(self) -> None:
        """Refuse to read from a store that only reading would bring into being."""
        if self.is_missing:
            raise InputError(
                f"there is no MLflow store {self}: work in the folder where the runs were made, or "
                "give --tracking-uri"
            )

    def __str__(self) -> str:
        return str(self.file or redact_uri(self.uri))


def sqlite_uri(file: Path) -> str:
    # SQLAlchemy reads a path as part of a URL.
    return "sqlite:///" + file.as_posix().replace("%", "%25").replace("?", "%3F")
