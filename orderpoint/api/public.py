"""What makes a job's function public: every keyword in its help, and messages made for Python."""

import inspect
import re
import textwrap
from collections.abc import Callable
from functools import partial, wraps
from typing import ParamSpec, TypeVar

from orderpoint.api.messages import run_for_python
from orderpoint.api.spelling import KeywordSpelling
from orderpoint.jobs import Job

P = ParamSpec("P")
R = TypeVar("R")

_SHARED_ARGUMENTS = {
    "config": "A TOML file of settings. Keywords win over it, unless they are None.",
    "progress": "Is called with the name of each step.",
}
_WIDTH = 88


def public(job: Job) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Spell out the `**keywords` of a job's function, and run it through `run_for_python`."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        spelling = KeywordSpelling(job.name, tuple(inspect.signature(function).parameters))

        @wraps(function)
        def call(*arguments: P.args, **keywords: P.kwargs) -> R:
            return run_for_python(partial(function, *arguments, **keywords), spelling)

        call.__signature__ = _signature(function, job)  # type: ignore[attr-defined]
        call.job = job  # type: ignore[attr-defined]
        call.__doc__ = _docstring(function, job, spelling)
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


def _docstring(function: Callable[..., object], job: Job, spelling: KeywordSpelling) -> str:
    """The function's own, with the other keywords added to its `Args`."""
    own = inspect.signature(function).parameters
    texts = {name: text for name, text in _SHARED_ARGUMENTS.items() if name in own}
    texts |= {each.name: spelling(each.help) for each in job.keywords}
    lines = "".join(
        "\n"
        + textwrap.fill(
            f"{name}: {text}", _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
        for name, text in texts.items()
    )
    written = inspect.getdoc(function) or ""
    return re.sub(r"Args:(\n .*)+", lambda found: found[0] + lines, written, count=1)
