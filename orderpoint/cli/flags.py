"""Flags that several commands share, declared once."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

Command = Callable[..., None]

Demand = Annotated[
    list[Path],
    typer.Argument(
        help="Demand history: files, a folder, or - for standard input.", metavar="DEMAND"
    ),
]
CsvOut = Annotated[Path, typer.Option(help="A CSV file; - is standard output.", metavar="FILE")]


def flag(
    name: str, kind: Any, text: str, metavar: str | None = None, *, spelling: str | None = None
) -> Callable[[str], inspect.Parameter]:
    """One optional flag, ready to be put in a panel of the help page."""

    def in_panel(panel: str) -> inspect.Parameter:
        spellings = [spelling] if spelling else []
        option = typer.Option(
            *spellings, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
        )
        return inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[kind | None, option],
        )

    return in_panel


def group(panel: str, *flags: Callable[[str], inspect.Parameter]) -> list[inspect.Parameter]:
    return [in_panel(panel) for in_panel in flags]


def with_flags(*groups: list[inspect.Parameter]) -> Callable[[Command], Command]:
    """Add shared flags to a command, which gets those that were given as `**flags`.

    Flags that were not given stay out, so that the settings file and the defaults show through.
    """
    shared = [parameter for parameters in groups for parameter in parameters]
    names = {parameter.name for parameter in shared}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**values: Any) -> None:
            command(**{k: v for k, v in values.items() if k not in names or v not in (None, [])})

        own = [p for p in inspect.signature(command).parameters.values() if p.kind != p.VAR_KEYWORD]
        run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in [*own, *shared]}
        return run

    return decorate
