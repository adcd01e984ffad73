"""Options added to a command's signature, which is what Typer reads."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

Command = Callable[..., None]


def with_options(
    added: list[inspect.Parameter], switched_to: Mapping[str, bool] | None = None
) -> Callable[[Command], Command]:
    """Add any options to a command. `switched_to` is the value that each switch stands for."""
    names, switches = {parameter.name for parameter in added}, switched_to or {}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**values: Any) -> None:
            given = {k: v for k, v in values.items() if k not in names or v not in (None, [])}
            command(**{name: switches.get(name, value) for name, value in given.items()})

        own = [p for p in inspect.signature(command).parameters.values() if p.kind != p.VAR_KEYWORD]
        run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in [*own, *added]}
        return run

    return decorate
