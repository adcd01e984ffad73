"""The settings that say where the work is done."""

from pathlib import Path
from typing import Annotated

from experiments.settings.declaration import Group, Notation, Section, Setting


class ClusterSettings(Section):
    """The Dask scheduler to work on, if any, and a folder that all its workers can read."""

    scheduler: Annotated[
        str | None,
        Notation("ADDRESS"),
        Setting("Work on Dask: a scheduler's address, or local.", Group.CLUSTER),
    ] = None
    shared_folder: Annotated[
        Path | None,
        Notation("DIR"),
        Setting("A folder that all workers can read. Default: a temporary one.", Group.CLUSTER),
    ] = None
