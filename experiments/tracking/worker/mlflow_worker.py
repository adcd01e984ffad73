"""The worker's side of `Calls`."""

import logging
import os
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any
from uuid import uuid4

from mlflow import MlflowClient
from mlflow.entities import Dataset, DatasetInput, Metric, Param, RunTag
from mlflow.tracking.context.default_context import DefaultRunContext

from experiments.tracking import view
from experiments.tracking.calls import Calls, RunStatus
from experiments.tracking.messages import (
    FORMAT_TAG,
    FORMAT_VERSION,
    PARENT_TAG,
    Experiment,
    Package,
    Record,
    Request,
    RunLeftOpenError,
    TrackingError,
)
from experiments.tracking.store import Store
from experiments.tracking.worker import connection, registry, retries, schema
from forecasting.errors import InputError

_logger = logging.getLogger(__name__)


class MlflowWorker(Calls):
    """Serves one job after another, each with at most one run open."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._http = retries.HttpPolicy()
        self._run_id = ""
        self._fault: TrackingError | None = None

    def answer(self, request: Request) -> Any:
        """The result of a call, or the error to raise. After a fault, a job gets only that."""
        same_job = request.method != Calls.begin_job.__name__
        if self._fault and same_job:
            return self._fault
        _logger.info("%s", request.method)
        try:
            if same_job and "_client" in vars(self):
                os.chdir(self._project)
            return getattr(self, request.method)(*request.arguments, **request.keywords)
        except InputError as error:
            return error
        except Exception as error:
            _logger.exception("%s failed", request.method)
            reason = connection.reason(error, self._store)
            kind = RunLeftOpenError if self._run_id else TrackingError
            self._fault = kind(f"the MLflow store {self._store} cannot be used: {reason}")
            return self._fault
        finally:
            os.chdir(self._folder.anchor)  # Windows cannot move a folder that a process is in

    def abandon_run(self) -> None:
        """Close a run whose job has gone."""
        if self._run_id:
            with suppress(Exception):
                self.end_run("FAILED" if self._fault else "KILLED")

    def begin_job(self, store: Store, environment: dict[str, str], folder: Path) -> None:
        self._store, self._folder = store, folder
        self._project = folder if store.file is None else store.file.parent
        self._run_id, self._fault = "", None
        for name in "_client", "_experiment":
            vars(self).pop(name, None)
        connection.set_environment(environment)
        self._http.begin_job(environment)

    def upgrade_store(self) -> Path | None:
        if not connection.is_database(self._store.uri):
            raise InputError(f"{self._store} is no database: upgrade a server on its own machine")
        return schema.upgrade(self._store)

    def experiment(self) -> Experiment:
        return Experiment(self._experiment.experiment_id, view.TAG in self._experiment.tags)

    def start_run(self, record: Record) -> None:
        self._run_id = self._create_run(self._store.parent_run_id)
        self._log(self._run_id, record)

    def log(self, record: Record) -> None:
        self._log(self._run_id, record)

    def end_run(self, status: RunStatus) -> str:
        run_id = self._run_id
        if run_id:
            self._client.set_terminated(run_id, "FAILED" if status == "DELETED" else status)
        self._run_id = ""
        if run_id and status == "DELETED":
            self._client.delete_run(run_id)
        return run_id

    def finished_runs(self, all_experiments: bool) -> list[tuple[str, Record]]:
        if all_experiments:
            experiments = _all_pages(self._client.search_experiments)
        else:
            experiments = [connection.find_experiment(self._client, self._store)]
        ids = [experiment.experiment_id for experiment in experiments if experiment]
        wanted = f"attributes.status = 'FINISHED' and tags.`{FORMAT_TAG}` = '{FORMAT_VERSION}'"
        return [
            (run.info.run_id, Record(run.info.run_name, data.params, data.metrics, data.tags))
            for run in (_all_pages(self._client.search_runs, ids, wanted) if ids else [])
            for data in [run.data]
        ]

    def log_model(self, package: Package) -> str:
        with self._http.limits(retries.TRANSFER):
            return registry.log_model(
                self._client, package, self._run_id, self._experiment.experiment_id
            )

    def fetch_model(self, uri: str, folder: Path) -> str:
        client = self._client
        with self._http.limits(retries.TRANSFER):
            return registry.fetch_model(client, uri, folder, self._project)

    def champion(self, name: str) -> int | None:
        return registry.champion(self._client, name)

    def create_version(self, name: str, uri: str) -> int:
        return registry.create_version(self._client, name, uri, self._run_id)

    def set_alias(self, name: str, version: int, expected: int | None) -> bool:
        return registry.set_alias(self._client, name, version, expected)

    def describe_version(self, name: str, version: int, text: str) -> None:
        self._client.update_model_version(name, str(version), text)

    @cached_property
    def _client(self) -> MlflowClient:
        with self._http.limits(retries.FIRST_CONTACT):
            return connection.connect(self._store, self._project, self._notify)

    @cached_property
    def _experiment(self) -> Any:
        return connection.open_experiment(self._client, self._store)

    def _create_run(self, parent_run_id: str | None) -> str:
        tags = DefaultRunContext().tags() | {"mlflow.source.name": "orderpoint"}
        tags[FORMAT_TAG] = FORMAT_VERSION
        if parent_run_id is not None:
            tags[PARENT_TAG] = parent_run_id
        client, experiment_id = self._client, self._experiment.experiment_id
        name = uuid4().hex  # to find it by, until its record gives it a better one
        run = retries.create_once(
            lambda: client.create_run(experiment_id, tags=tags, run_name=name),
            lambda: next(iter(client.search_runs([experiment_id], f"run_name = '{name}'")), None),
        )
        return run.info.run_id

    def _log(self, run_id: str, record: Record) -> None:
        now = round(time.time() * 1000)
        tags = {**record.tags, **({"mlflow.runName": record.name} if record.name else {})}
        self._client.log_batch(
            run_id,
            metrics=[Metric(key, value, now, 0) for key, value in record.metrics.items()],
            params=[Param(key, value) for key, value in record.params.items()],
            tags=[RunTag(key, value) for key, value in tags.items()],
            synchronous=True,
        )
        if record.data:
            dataset = Dataset(*record.data, source_type="code", source='{"tags": {}}')
            log_inputs = partial(self._client.log_inputs, run_id, [DatasetInput(dataset)])
            retries.create_once(log_inputs, lambda: None)  # the server drops a repeated input
        with self._http.limits(retries.TRANSFER):
            for file in record.files:
                self._client.log_artifact(run_id, str(self._folder / file))
        for child in record.children:
            child_id = self._create_run(run_id)
            self._log(child_id, child)
            self._client.set_terminated(child_id)


def _all_pages(search: Callable[..., Any], *arguments: object) -> list[Any]:
    page = search(*arguments)
    found = list(page)
    while page.token:
        found += (page := search(*arguments, page_token=page.token))
    return found
