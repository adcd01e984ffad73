"""The calls that a job can make."""

import os
import time
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Dataset, DatasetInput, Metric, Param, RunTag
from mlflow.tracking.context.default_context import DefaultRunContext

from experiments.tracking.messages import (
    FORMAT_TAG,
    FORMAT_VERSION,
    Package,
    Record,
    RunLeftOpenError,
    TrackingError,
)
from experiments.tracking.store import Store
from experiments.tracking.worker import connection, registry
from forecasting.errors import InputError


class Clerk:
    """Serves one job after another, each with at most one run open."""

    def __init__(self) -> None:
        self._run_id = ""
        self._fault: TrackingError | None = None

    def answer(self, method: str, arguments: tuple[Any, ...]) -> Any:
        """The result of a call, or the error to raise. After a fault, a job gets only that."""
        if self._fault and method != "attend":
            return self._fault
        try:
            return getattr(self, method)(*arguments)
        except InputError as error:
            return error
        except Exception as error:
            reason = connection.reason(error, self._store)
            kind = RunLeftOpenError if self._run_id else TrackingError
            self._fault = kind(f"the MLflow store {self._store} cannot be used: {reason}")
            return self._fault

    def attend(self, store: Store, environment: dict[str, str], folder: Path) -> None:
        """Turn to a new job. Its store is left alone until the job has a use for it."""
        self._store, self._environment, self._folder = store, environment, folder
        self._run_id, self._fault = "", None
        for name in "_client", "_experiment_id":
            vars(self).pop(name, None)

    def start(self, record: Record) -> None:
        self._run_id = self._create_run({})
        self._log(self._run_id, record)

    def log(self, record: Record) -> None:
        self._log(self._run_id, record)

    def end(self, status: str) -> str:
        """Close the run with one of MLflow's statuses, or with DELETED."""
        run_id = self._run_id
        if run_id:
            self._client.set_terminated(run_id, "FAILED" if status == "DELETED" else status)
        self._run_id = ""
        if run_id and status == "DELETED":
            self._client.delete_run(run_id)
        os.chdir(self._folder.anchor)  # Windows cannot delete a folder that a process is in
        return run_id

    def abandon(self) -> None:
        """Close a run whose job has gone."""
        if self._run_id:
            with suppress(Exception):
                self.end("FAILED" if self._fault else "KILLED")

    def experiment(self) -> str:
        return self._experiment_id

    def finished_runs(self) -> list[tuple[str, Record]]:
        """Each run's id and record, newest first."""
        experiment = self._client.get_experiment_by_name(self._store.experiment)
        wanted = f"attributes.status = 'FINISHED' and tags.`{FORMAT_TAG}` = '{FORMAT_VERSION}'"
        runs: list[Any] = []
        token = None
        while experiment:
            page = self._client.search_runs([experiment.experiment_id], wanted, page_token=token)
            runs += page
            if not (token := page.token):
                break
        return [
            (run.info.run_id, Record(run.info.run_name, data.params, data.metrics, data.tags))
            for run in runs
            for data in [run.data]
        ]

    def log_model(self, package: Package) -> str:
        return registry.log_model(package, self._run_id, self._experiment_id)

    def fetch_model(self, uri: str, folder: Path) -> str:
        return registry.fetch_model(self._client, uri, folder)

    def champion(self, name: str) -> int | None:
        return registry.champion(self._client, name)

    def register(self, uri: str, name: str) -> int:
        return registry.register(self._client, uri, name, self._run_id)

    def crown(self, name: str, version: int, rival: int | None) -> bool:
        return registry.crown(self._client, name, version, rival)

    def describe_version(self, name: str, version: int, text: str) -> None:
        self._client.update_model_version(name, str(version), text)

    @cached_property
    def _client(self) -> MlflowClient:
        return connection.connect(self._store, self._environment, self._folder)

    @cached_property
    def _experiment_id(self) -> str:
        return connection.experiment_id(self._client, self._store.experiment)

    def _create_run(self, tags: dict[str, str]) -> str:
        origin = DefaultRunContext().tags() | {"mlflow.source.name": "orderpoint"}
        tags = origin | {FORMAT_TAG: FORMAT_VERSION} | tags
        return self._client.create_run(self._experiment_id, tags=tags).info.run_id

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
            self._client.log_inputs(run_id, [DatasetInput(dataset)])
        for file in record.files:
            self._client.log_artifact(run_id, str(self._folder / file))
        for child in record.children:
            child_id = self._create_run({"mlflow.parentRunId": run_id})
            self._log(child_id, child)
            self._client.set_terminated(child_id)
