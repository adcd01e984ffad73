"""Where runs are kept."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Self

from experiments.settings import Group, Notation, Section, Setting
from experiments.tracking.messages import without_secrets
from forecasting.errors import InputError

DEFAULT_URI = "sqlite:///mlflow.db"
DEFAULT_EXPERIMENT = "orderpoint"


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


@dataclass(frozen=True)
class Store:
    """An MLflow tracking store. `str(store)` is safe to show; `uri` may hold a password.

    Attributes:
        file: The database, if it is SQLite.
    """

    uri: str = field(repr=False)
    file: Path | None
    experiment: str

    @classmethod
    def of(cls, settings: TrackingSettings) -> Self:
        uri = settings.tracking_uri or os.environ.get("MLFLOW_TRACKING_URI") or DEFAULT_URI
        experiment = os.environ.get("MLFLOW_EXPERIMENT_NAME") or DEFAULT_EXPERIMENT
        if "://" not in uri and uri.endswith((".db", ".sqlite")):
            uri = f"sqlite:///{uri}"
        if not (found := re.fullmatch(r"sqlite:///(?!:memory:)([^?]+)(\?.*)?", uri)):
            return cls(uri, None, experiment)
        file = Path(found[1]).expanduser().resolve()
        return cls(sqlite_uri(file) + (found[2] or ""), file, experiment)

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
        return str(self.file or without_secrets(self.uri))


def sqlite_uri(file: Path) -> str:
    # SQLAlchemy reads a path as part of a URL.
    return "sqlite:///" + file.as_posix().replace("%", "%25").replace("?", "%3F")
