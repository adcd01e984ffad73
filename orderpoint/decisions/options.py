"""Where the decisions are kept. Nothing here loads a database library."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from experiments.settings import Group, Notation, Section, Setting

FILE_NAME = "decisions.db"
NONE = "none"


class DecisionOptions(Section):
    """Which of the workbench's decisions a job honours."""

    decisions: Annotated[
        str | None,
        Notation("DIR|URL"),
        Setting(
            "The workbench's decisions: its folder, a PostgreSQL URL, or none. Default: the "
            f"{FILE_NAME} beside the settings file or the demand.",
            Group.TABLES,
        ),
    ] = None

    def location(self, *files: object) -> str | None:
        """The store that was named, or else one that lies beside any of these files."""
        if self.decisions is not None:
            return None if self.decisions.lower() == NONE else self.decisions
        stores = (path.parent / FILE_NAME for path in _paths(files))
        return next((str(store) for store in stores if store.is_file()), None)


def _paths(sources: Iterable[object]) -> Iterable[Path]:
    for source in sources:
        if isinstance(source, list | tuple):
            yield from _paths(source)
        elif isinstance(source, str | os.PathLike):
            yield Path(source)
