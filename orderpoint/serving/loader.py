"""Load a logged Orderpoint model, with the code that was shipped beside it where that is needed.

A copy of this file is logged with each model, so it imports only the standard library. MLflow puts
a model's code before everything else on `sys.path`. Unpacked there, an old model's Orderpoint would
hide the installed one from the rest of the program, or mix with it.
"""

import atexit
import shutil
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import mkdtemp
from typing import Any
from zipfile import ZipFile

ARCHIVE = "source.zip"
PACKAGES = ("orderpoint", "experiments", "policies", "forecasting")


def _load_pyfunc(data_folder: str) -> Any:
    with ZipFile(Path(data_folder).parents[1] / "code" / ARCHIVE) as archive:
        members = {name: name.partition("/")[0].removesuffix(".py") for name in archive.namelist()}
        missing = {top for top in set(members.values()) - set(PACKAGES) if not _is_here(top)}
        if not _is_here(PACKAGES[0]):
            missing.update(PACKAGES)
        if missing:
            folder = mkdtemp(prefix="orderpoint-model-")
            atexit.register(shutil.rmtree, folder, ignore_errors=True)
            archive.extractall(folder, [name for name, top in members.items() if top in missing])
            sys.path.insert(0, folder)
    return import_module("orderpoint.serving")._load_pyfunc(data_folder)


def _is_here(name: str) -> bool:
    """A plain folder of that name has no origin, and does not count."""
    spec = find_spec(name)
    return spec is not None and spec.origin is not None
