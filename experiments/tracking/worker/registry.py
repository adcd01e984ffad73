"""Logged models and their registered versions."""

import re
from pathlib import Path

import mlflow
import pandas as pd
from mlflow import MlflowClient
from mlflow.exceptions import MlflowException
from mlflow.models import Model, ModelSignature, infer_signature
from mlflow.types.schema import AnyType, ColSpec, Schema

from experiments.tracking.messages import CHAMPION, Package, without_secrets
from forecasting.errors import InputError

_NOT_THERE = {"RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"}
_REGISTERED = re.compile(r"models:/([^/@]+)(?:@([^/@]+)|/(latest))")


def log_model(package: Package, run_id: str, experiment_id: str) -> str:
    """Log a pyfunc under the run, and return its URI."""
    mlflow.set_experiment(experiment_id=experiment_id)
    logged = Model.log(
        artifact_path=None,
        name="model",
        flavor=mlflow.pyfunc,
        run_id=run_id,
        loader_module=package.loader,
        data_path=str(package.folder),
        signature=_signature(package),
        input_example=pd.DataFrame(package.example),
        pip_requirements=list(package.requirements),
    )
    return logged.model_uri


def fetch_model(client: MlflowClient, uri: str, folder: Path) -> str:
    """Download a model. Returns its URI, with the version that any alias stood for."""
    try:
        if found := _REGISTERED.fullmatch(uri):
            uri = f"models:/{found[1]}/{_version(client, found[1], found[2])}"
        mlflow.artifacts.download_artifacts(uri, dst_path=str(folder))
    except MlflowException as error:
        if error.error_code not in _NOT_THERE:
            raise
        raise InputError(without_secrets(f"there is no model {uri}: {error.message}")) from None
    return without_secrets(uri)


def champion(client: MlflowClient, name: str) -> int | None:
    """The version that holds the alias, if one does."""
    try:
        return _version(client, name, CHAMPION)
    except MlflowException as error:
        if error.error_code not in _NOT_THERE:
            raise
        return None


def register(client: MlflowClient, uri: str, name: str, run_id: str) -> int:
    try:
        client.create_registered_model(name)
    except MlflowException as error:
        if error.error_code != "RESOURCE_ALREADY_EXISTS":
            raise
    model_id = uri.removeprefix("models:/")
    return int(client.create_model_version(name, uri, run_id, model_id=model_id).version)


def crown(client: MlflowClient, name: str, version: int, rival: int | None) -> bool:
    """Move the alias from `rival` to `version`, unless another job has moved it meanwhile."""
    if champion(client, name) != rival:
        return False
    client.set_registered_model_alias(name, CHAMPION, str(version))
    return True


def _version(client: MlflowClient, name: str, alias: str | None) -> int:
    """The version that an alias stands for; without one, the latest."""
    if alias not in (None, "latest"):
        return int(client.get_model_version_by_alias(name, alias).version)
    versions = client.get_registered_model(name).latest_versions
    return max((int(each.version) for each in versions), default=1)


def _signature(package: Package) -> ModelSignature:
    """Inputs are untyped: a `double` would refuse whole quantities, and a `string` true dates."""
    needed = [ColSpec(AnyType(), name) for name in package.example]
    optional = [ColSpec(AnyType(), name, required=False) for name in package.optional_columns]
    return ModelSignature(
        inputs=Schema(needed + optional),
        outputs=Schema([ColSpec(kind, name) for name, kind in package.outputs.items()]),
        params=infer_signature(params=package.params).params,
    )
