"""Models that installed packages add, as entry points in the group `orderpoint.models`."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from forecasting.errors import InputError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "orderpoint.models"


def installed_models() -> dict[str, "EntryPoint"]:
    """The entry points by name. None of them is imported."""
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=GROUP)}


def load_plugin(name: str) -> Callable[[], Any]:
    """What makes the model: a class, or a function without arguments."""
    entry = installed_models()[name]

    def make() -> Any:
        try:
            return entry.load()()
        except Exception as error:
            package = entry.dist.name if entry.dist else entry.module
            raise InputError(
                f"the model '{name}' of the package {package} cannot be made "
                f"({type(error).__name__}: {error}): mend or reinstall that package"
            ) from error

    return make


def import_plugins_of(package: str) -> None:
    """Import the modules in which a package declares its models."""
    for entry in installed_models().values():
        if entry.module.partition(".")[0] == package:
            import_module(entry.module)


def plugin_name(kind: type) -> str | None:
    """The name of the entry point that stands for this class, if one does."""
    for name, entry in installed_models().items():
        if getattr(sys.modules.get(entry.module), entry.attr or "", None) is kind:
            return name
    return None
