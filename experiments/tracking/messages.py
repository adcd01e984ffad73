"""What passes between a job and its worker: plain values, which need no MLflow."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from forecasting.errors import ResourceError

FORMAT_TAG, FORMAT_VERSION = "orderpoint.format", "1"
CHAMPION = "champion"

_LOGIN = re.compile(r"(?<=://)\S*@")
_SECRET_OPTION = re.compile(r"(?i)([?&;][\w-]*(?:password|pwd|token|secret|key|sig\w*)=)[^&;\s]+")


class TrackingError(ResourceError):
    """The store cannot be reached, read or written."""


class RunLeftOpenError(TrackingError):
    """The store failed in the middle of a run."""


@dataclass(frozen=True)
class Record:
    """A run, or a part to add to one.

    Attributes:
        data: The name and the digest of the data it was made from.
    """

    name: str | None = None
    params: Mapping[str, str] = field(default_factory=dict)
    metrics: Mapping[str, float] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    files: Sequence[Path] = ()
    children: Sequence["Record"] = ()
    data: tuple[str, str] | None = None


@dataclass(frozen=True)
class Package:
    """A saved model, and what MLflow needs to serve it.

    Attributes:
        loader: The module whose `_load_pyfunc` reads the folder.
        example: A history, by column.
        optional_columns: What a history may hold beside the example's columns.
        outputs: The MLflow type of each column that every forecast has.
        params: The default of each parameter of `predict`.
    """

    folder: Path
    loader: str
    example: Mapping[str, Sequence[object]]
    optional_columns: Sequence[str]
    outputs: Mapping[str, str]
    params: Mapping[str, object]
    requirements: Sequence[str]


def without_secrets(text: str) -> str:
    """The text with the credentials of any URI in it left out.

    >>> without_secrets("no answer from https://ann:p@ss@example.org/mlflow?token=abc")
    'no answer from https://***@example.org/mlflow?token=***'
    """
    return _SECRET_OPTION.sub(r"\1***", _LOGIN.sub("***@", text))
