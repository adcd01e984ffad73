"""Blocks of items scored on a Dask cluster."""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from experiments.blocks import Blocks
from experiments.per_item import join, take
from forecasting.errors import InputError
from forecasting.panel import DemandPanel

T = TypeVar("T")
Part = Callable[[], DemandPanel]
"""Reads one block's history, on whichever machine it is called."""

LOCAL = "local"
_CONNECT_SECONDS = 5
_WORKER_SECONDS = 60


class Cluster:
    """A connection to a Dask scheduler."""

    def __init__(self, client: Any) -> None:
        self._client = client

    @property
    def n_workers(self) -> int:
        return max(len(self._client.nthreads()), 1)

    def map(self, task: Callable[..., T], arguments: Iterable[Sequence[Any]]) -> list[T]:
        """Call `task` with each set of arguments.

        These travel with their task, not ahead of it, so a lost worker's tasks can run elsewhere.
        """
        from distributed import KilledWorker

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            futures = [self._client.submit(_Call(task, each), pure=False) for each in arguments]
        try:
            return self._client.gather(futures)
        except KilledWorker:
            raise OSError("workers kept dying on one task: give each 2 GB or more") from None


class _Call:
    """A call that Dask cannot see into, so it does not take the arguments for tasks of its own."""

    def __init__(self, task: Callable[..., Any], arguments: Sequence[Any]) -> None:
        self._task, self._arguments = task, arguments

    def __call__(self) -> Any:
        return self._task(*self._arguments)


@contextmanager
def connect(scheduler: str | None) -> Iterator[Cluster | None]:
    """Connect to a scheduler's address, or start one worker a core if it is `local`."""
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError("--scheduler needs Dask: install Orderpoint with its dask extra") from None
    with ExitStack() as stack:
        address = scheduler
        if scheduler == LOCAL:
            local = LocalCluster(
                n_workers=os.cpu_count(),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                silence_logs=logging.CRITICAL,
            )
            address = stack.enter_context(local).scheduler_address
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"no Dask scheduler answers at {scheduler}. Give its address, such as "
                "tcp://127.0.0.1:8786, or use --scheduler local."
            ) from None
        stack.callback(client.close)
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler at {scheduler} has no worker: start one") from None
        yield Cluster(client)


class ClusterBlocks(Blocks):
    """The same blocks as on one machine, each read and scored by a worker."""

    def __init__(
        self, panel: DemandPanel, cluster: Cluster, share: Callable[[DemandPanel], Part]
    ) -> None:
        super().__init__(panel)
        self._cluster = cluster
        self._parts = [share(panel.take(rows)) for rows in self.cuts]

    @property
    def in_one_piece(self) -> bool:
        return False

    def map(self, step: Callable[..., T], *per_item: Any) -> T:
        tasks = (
            (step, part, self.panel.n_periods, take(per_item, rows))
            for part, rows in zip(self._parts, self.cuts, strict=True)
        )
        return join(self._cluster.map(_on_worker, tasks))


def _on_worker(step: Callable[..., T], part: Part, origin: int, per_item: Sequence[Any]) -> T:
    return step(part().until(origin), *per_item)
