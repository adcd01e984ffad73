"""Fitted models on disk. Nothing in the format can run code.

A folder holds `model.json` (format version, checksums) and `state.json.gz` (the model's name,
settings and fitted state: numbers, and boosters as LightGBM's text).
"""

import gzip
import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from forecasting.atomic import is_staging, replace_files
from forecasting.calendar import Period
from forecasting.errors import InputError
from forecasting.forecaster import Forecaster
from forecasting.models import make_forecaster, name_of

FORMAT_VERSION = 1
MANIFEST, STATE = "model.json", "state.json.gz"
_FORMAT = "orderpoint-model"
# The only classes that a file can ask for. The tags and their fields are part of the format.
_RECORDS = {
    "Blend": "forecasting.learning.task",
    "Columns": "forecasting.features.table",
    "Hurdle": "forecasting.learning.hurdle",
    "Linear": "forecasting.learning.linear",
    "Network": "forecasting.learning.network",
    "Scaling": "forecasting.learning.scaling",
    "Shapes": "forecasting.shapes",
    "Trees": "forecasting.learning.trees",
}


def save_model(forecaster: Forecaster, folder: Path | str) -> None:
    """Write a fitted model, whole or not at all. Only an earlier model is ever replaced."""
    forecaster.check_fitted()
    fitted = {name: value for name, value in vars(forecaster).items() if name.endswith("_")}
    state = {"model": name_of(forecaster), "settings": forecaster.get_params(), "fitted": fitted}
    packed = gzip.compress(json.dumps(_encoded(state)).encode(), compresslevel=6, mtime=0)
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "checksums": {STATE: hashlib.sha256(packed).hexdigest()},
    }
    try:
        _write_whole(
            Path(folder), {STATE: packed, MANIFEST: json.dumps(manifest, indent=2).encode()}
        )
    except OSError as error:
        raise InputError(f"cannot save the model in {folder}: {error.strerror}") from error


def load_model(folder: Path | str) -> Forecaster:
    """The model that `save_model` wrote, forecasting exactly as it did."""
    folder = Path(folder)
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder} holds no saved model: it has no {MANIFEST}")
    try:
        state = _decoded(json.loads(gzip.decompress(_checked_state(folder))))
        forecaster = make_forecaster(state["model"], **state["settings"])
        forecaster.__dict__.update(state["fitted"])
    except InputError:
        raise
    except (OSError, EOFError, ValueError, KeyError, TypeError) as error:
        raise _damaged(folder, "a file is missing or unreadable") from error
    return forecaster


def _checked_state(folder: Path) -> bytes:
    manifest = json.loads((folder / MANIFEST).read_bytes())
    if manifest["format"] != _FORMAT or manifest["version"] < 1:
        raise _damaged(folder, f"{MANIFEST} names an unknown format")
    if manifest["version"] > FORMAT_VERSION:
        raise InputError(
            f"the model in {folder} has format {manifest['version']}, newer than the "
            f"{FORMAT_VERSION} that this version reads: upgrade Orderpoint"
        )
    packed = (folder / STATE).read_bytes()
    if hashlib.sha256(packed).hexdigest() != manifest["checksums"][STATE]:
        raise _damaged(folder, f"{STATE} does not match its checksum")
    return packed


def _damaged(folder: Path, fault: str) -> InputError:
    return InputError(f"the model in {folder} is damaged ({fault}): restore it or train it again")


def _write_whole(folder: Path, files: Mapping[str, bytes]) -> None:
    if any(path.name not in files and not is_staging(path) for path in folder.glob("*")):
        raise InputError(f"{folder} holds other files than a model: name a new or empty folder")
    with replace_files([folder / name for name in files]) as drafts:
        for draft, content in zip(drafts, files.values(), strict=True):
            draft.write_bytes(content)


def _encoded(value: Any) -> Any:
    """Plain JSON, in which every object is one tag and its content."""
    match value:
        case Period():
            return {"period": value.value}
        case np.datetime64():
            return {"date": str(value)}
        case np.ndarray():
            return {"array": value.tolist()}
        case np.generic():
            return value.item()
        case Mapping():
            return {"map": [[key, _encoded(each)] for key, each in value.items()]}
        case list() | tuple():
            return [_encoded(each) for each in value]
    if type(value).__name__ in _RECORDS:
        content = {field.name: _encoded(getattr(value, field.name)) for field in fields(value)}
        return {type(value).__name__: content}
    return value


def _decoded(value: Any) -> Any:
    match value:
        case {"period": name}:
            return Period(name)
        case {"date": day}:
            return np.datetime64(day)
        case {"array": numbers}:
            return np.array(numbers, dtype=float)
        case {"map": pairs}:
            return {key: _decoded(each) for key, each in pairs}
        case dict():
            ((tag, content),) = value.items()
            record = getattr(import_module(_RECORDS[tag]), tag)
            return record(**{name: _decoded(each) for name, each in content.items()})
        case list():
            return [_decoded(each) for each in value]
    return value
