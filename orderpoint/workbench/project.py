"""The project folder. Every path in it is made of Orderpoint's own words, never of a user's."""

import os
import secrets
import shutil
import zipfile
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import IO

from forecasting.persistence.atomic import replace_files
from orderpoint.jobs import PLAN

TABLES = ("demand", *(table.name for table in PLAN.tables))
SETTINGS = "settings.toml"

_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".csv.gz", ".zip", ".parquet"),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
)
_BY_FIRST_BYTES = {b"PAR1": ".parquet", b"\xd0\xcf\x11\xe0": ".xls", b"\x1f\x8b": ".csv.gz"}
_BY_MEMBER = {"xl/workbook.bin": ".xlsb", "[Content_Types].xml": ".xlsx", "content.xml": ".ods"}

Signature = dict[str, list[int]]


@dataclass(frozen=True)
class Files:
    """A folder with tables under their own names, such as `items.xlsx`, and perhaps settings."""

    folder: Path

    @property
    def tables(self) -> dict[str, Path]:
        """Of two files for one table, the newer."""
        found = {name: self.candidates(name) for name in TABLES}
        return {name: max(paths, key=os.path.getmtime) for name, paths in found.items() if paths}

    @property
    def config(self) -> Path | None:
        return path if (path := self.folder / SETTINGS).is_file() else None

    @property
    def paths(self) -> list[Path]:
        return [*self.tables.values(), *filter(None, [self.config])]

    @property
    def signature(self) -> Signature:
        """Changes whenever one of the files does."""
        return {path.name: [path.stat().st_size, path.stat().st_mtime_ns] for path in self.paths}

    def candidates(self, table: str) -> list[Path]:
        paths = (self.folder / (table + suffix) for suffix in _SUFFIXES)
        return [path for path in paths if path.is_file()]

    def without_folder(self, text: str) -> str:
        """A message that names these files as the page does."""
        return text.replace(f"{self.folder}{os.sep}", "")


class Project(Files):
    """What is replaced or removed moves to `earlier`. The workbench's own files lie in `own`."""

    @property
    def own(self) -> Path:
        return self.folder / ".orderpoint"

    def put(self, table: str, content: IO[bytes]) -> None:
        target, others = self.folder / (_known(table) + _suffix(content)), self.candidates(table)
        with replace_files([target], [path for path in others if path != target]) as (draft,):
            content.seek(0)
            with draft.open("wb") as file:
                shutil.copyfileobj(content, file)
            for path in others:
                shutil.copy2(path, self._earlier(path))

    def remove(self, table: str) -> None:
        for path in self.candidates(_known(table)):
            path.replace(self._earlier(path))

    def token(self) -> str:
        """It lasts, so that a bookmark does. Only its owner may read the file."""
        path = self.own / "token"
        if not path.is_file() or not path.read_text().strip():
            with os.fdopen(
                os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w"
            ) as file:
                file.write(secrets.token_urlsafe(24))
        return path.read_text().strip()

    def _earlier(self, path: Path) -> Path:
        folder = self.folder / "earlier"
        folder.mkdir(exist_ok=True)
        return folder / f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-{path.name}"


def _known(table: str) -> str:
    return TABLES[TABLES.index(table)]


def _suffix(content: IO[bytes]) -> str:
    """By what the file is, whatever it was called."""
    content.seek(0)
    head = content.read(4)
    if head == b"PK\x03\x04" and zipfile.is_zipfile(content):
        try:
            members = zipfile.ZipFile(content).namelist()
        except zipfile.BadZipFile:
            members = []  # the reader will say that it is damaged
        return next((suffix for name, suffix in _BY_MEMBER.items() if name in members), ".zip")
    return next((end for start, end in _BY_FIRST_BYTES.items() if head.startswith(start)), ".csv")
