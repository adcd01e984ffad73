"""Where a job's blocks of items are scored: in this process, or on a Dask cluster."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from experiments.blocks import Blocks
from experiments.cluster import ClusterBlocks, connect
from experiments.settings import ClusterSettings
from forecasting.errors import InputError
from forecasting.panel import DemandPanel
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
        with tempfile.TemporaryDirectory(prefix="orderpoint-", dir=shared) as folder:
            yield ClusterBlocks(panel, cluster, partial(write_part, Path(folder).absolute()))
