"""Where a job's blocks of items are scored: in this process, or on a Dask cluster."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from experiments.execution.blocks import Blocks
from experiments.execution.cluster import ClusterBlocks, connect
from experiments.settings import ClusterSettings
from forecasting.errors import InputError
from forecasting.panel import DemandPanel
from forecasting.persistence.atomic import staging_folder
from orderpoint.writing.parts import write_part


@contextmanager
def blocks_of(panel: DemandPanel, settings: ClusterSettings) -> Iterator[Blocks]:
    shared = settings.shared_folder
    if shared is not None and not shared.is_dir():
        raise InputError(f"--shared-folder {shared} is not a folder")
    with connect(settings.scheduler) as cluster:
        if cluster is None:
            yield Blocks(panel)
            return
        # In a shared folder, the workers may run as another user.
        parent = shared or Path(tempfile.gettempdir())
        with staging_folder(parent.absolute(), private=shared is None) as folder:
            yield ClusterBlocks(panel, cluster, partial(write_part, folder))
