"""Hyperparameters as they are written on the command line, in a settings file or in Python."""

import ast
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator

from experiments.settings.declaration import Notation

_WORDS = {"true": True, "false": False, "none": None, "null": None}


def flattened(params: Mapping[str, Any]) -> dict[str, Any]:
    """Plain values by name. Those of one model have its name and a point in front.

    >>> flattened({"max_iter": "200", "loss": "poisson", "mlp": {"hidden": "[8, 4]"}})
    {'max_iter': 200, 'loss': 'poisson', 'mlp.hidden': (8, 4)}
    """
    return dict(_entries(params, ""))


def _entries(params: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in params.items():
        if isinstance(value, Mapping):
            yield from _entries(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", _plain(_parsed(value) if isinstance(value, str) else value)


def _parsed(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        return ast.literal_eval(text)
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return text


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return tuple(map(_plain, value))
    if value is None or isinstance(value, bool | int | float | str):
        return value
    raise ValueError(f"a {type(value).__name__} has to be set on the model itself, in Python")


Hyperparameters = Annotated[
    dict[str, Any],
    AfterValidator(flattened),
    Notation("NAME=VALUE", "Mapping[str, Any] | Sequence[str]"),
]
