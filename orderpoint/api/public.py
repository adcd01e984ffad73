"""What makes a job's function public: a signature and a docstring with every keyword."""

import inspect
import re
import textwrap
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from orderpoint.api.spelling import as_keywords
from orderpoint.jobs import Job

P = ParamSpec("P")
R = TypeVar("R")

_SHARED_ARGUMENTS = {
    "config": "A TOML file of settings. Keywords win over it, unless they are None.",
    "progress": "Is called with the name of each step.",
}
_WIDTH = 88


def public(job: Job) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Spell out the `**keywords` of a job's function, for `help()` and for completion."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def call(*arguments: P.args, **keywords: P.kwargs) -> R:
            return function(*arguments, **keywords)

        call.__signature__ = _signature(function, job)  # type: ignore[attr-defined]
        call.job = job  # type: ignore[attr-defined]
        call.__doc__ = _docstring(function, job)
        return call

    return decorate


def _signature(function: Callable[..., object], job: Job) -> inspect.Signature:
    """Without types, which would bury the names. Editors find them in the package's stub."""
    signature = inspect.signature(function)
    own = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.kind != parameter.VAR_KEYWORD
    ]
    declared = [
        inspect.Parameter(each.name, inspect.Parameter.KEYWORD_ONLY, default=None)
        for each in job.keywords
    ]
    return signature.replace(parameters=[*own, *declared])


def _docstring(function: Callable[..., object], job: Job) -> str:
    """The function's own, with the other keywords added to its `Args`."""
    own = inspect.signature(function).parameters
    texts = {name: text for name, text in _SHARED_ARGUMENTS.items() if name in own}
    texts |= {each.name: as_keywords(each.help, job) for each in job.keywords}
    lines = "".join(
        "\n"
        + textwrap.fill(
            f"{name}: {text}", _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
        for name, text in texts.items()
    )
    written = inspect.getdoc(function) or ""
    return re.sub(r"Args:(\n .*)+", lambda found: found[0] + lines, written, count=1)
