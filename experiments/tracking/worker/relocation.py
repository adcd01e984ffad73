"""Follow a project folder that has moved. MLflow stores the place of every file as a full path."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import sqlalchemy
from mlflow.utils.file_utils import local_file_uri_to_path

from experiments.tracking import view

ARTIFACTS = "mlruns"

# A local path or file: URI of any system, in MLflow's own layout: ROOT/mlruns/EXPERIMENT_ID/...
_LOCATION = re.compile(rf"((?:file:|[/\\]|[A-Za-z]:[/\\]).*{ARTIFACTS})[/\\](\d+(?:[/\\].*)?)")
_EXPERIMENTS = "experiments", "artifact_location"
_MADE_BY_ORDERPOINT = sqlalchemy.text(
    "SELECT experiment_id FROM experiment_tags WHERE experiment_tags.key = :key"
).bindparams(key=view.TAG)
_FILES = (
    ("runs", "artifact_uri"),
    ("logged_models", "artifact_location"),
    ("model_versions", "storage_location"),
    ("model_versions", "source"),
)


@dataclass(frozen=True)
class Location:
    """A stored path, split at the folder `mlruns`."""

    text: str
    root: Path
    rest: str

    @classmethod
    def parse(cls, text: str | None) -> Self | None:
        if not text or not (found := _LOCATION.fullmatch(text)):
            return None
        root = local_file_uri_to_path(found[1]) if text.startswith("file:") else found[1]
        return cls(text, Path(root), found[2].replace("\\", "/"))

    def exists(self, root: Path | None = None) -> bool:
        """Whether its files are where it says, or else under another root."""
        return os.path.exists((root or self.root) / self.rest)  # noqa: PTH110 - never raises


def as_location(folder: Path) -> str:
    """A folder as MLflow needs it, which decodes %20 even in a plain path."""
    plain = os.name == "posix" and "%" not in str(folder)
    return str(folder) if plain else folder.as_uri()


def current_location(text: str, folder: Path) -> str:
    """Where files are now, for a store that is read-only and so still has their old path."""
    old, root = Location.parse(text), folder / ARTIFACTS
    return as_location(root / old.rest) if old and old.exists(root) else text


def relocate(connection: sqlalchemy.Connection, folder: Path, *, is_shared: bool) -> list[Path]:
    """Point the store at the `mlruns` in `folder`, for files that are found there.

    The ids in a path are unique, so finding it there proves a move or a copy. Paths to anywhere
    else stay as they are.

    Args:
        is_shared: The database is a server's, so it did not come along with a copy of the folder.

    Returns:
        The folders that the files came from.
    """
    root = folder / ARTIFACTS
    stored = {column: _elsewhere(connection, column, root) for column in _FILES if root.is_dir()}
    found = {
        old
        for locations in stored.values()
        for old in locations
        if old.exists(root) and not (is_shared and old.exists())
    }
    moved = {old.root for old in found}
    for column, locations in stored.items():
        # A run without files has no folder, in either place.
        wanted = [o for o in locations if o in found or (o.root in moved and not o.exists())]
        _update(connection, column, wanted, root)
    # An experiment's path says where its next files go, which must not bring a lost folder back.
    # Without files to prove a move, one that the user made may be on a drive that is not mounted.
    made_here = set() if is_shared else set(map(str, connection.scalars(_MADE_BY_ORDERPOINT)))
    experiments = [
        old
        for old in _elsewhere(connection, _EXPERIMENTS, root)
        if old.root in moved or (old.rest in made_here and not os.path.exists(old.root.parent))  # noqa: PTH110
    ]
    _update(connection, _EXPERIMENTS, experiments, root)
    return sorted({old.root.parent for old in (*found, *experiments)})


def _elsewhere(
    connection: sqlalchemy.Connection, column: tuple[str, str], root: Path
) -> list[Location]:
    table, name = column
    texts = connection.scalars(sqlalchemy.text(f"SELECT DISTINCT {name} FROM {table}"))
    locations = [location for text in texts if (location := Location.parse(text))]
    others = {other for other in {each.root for each in locations} if not _is_same(other, root)}
    return [location for location in locations if location.root in others]


def _is_same(one: Path, other: Path) -> bool:
    return os.path.realpath(one) == os.path.realpath(other)


def _update(
    connection: sqlalchemy.Connection, column: tuple[str, str], paths: list[Location], root: Path
) -> None:
    table, name = column
    if paths:
        connection.execute(
            sqlalchemy.text(f"UPDATE {table} SET {name} = :new WHERE {name} = :old"),
            [{"old": old.text, "new": as_location(root / old.rest)} for old in paths],
        )
