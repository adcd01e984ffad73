"""A command's flags, made from the declarations of its job."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.settings import Group
from experiments.settings.declaration import Declaration
from orderpoint.cli.signatures import Command, with_options
from orderpoint.jobs import Job

Demand = Annotated[
    list[Path],
    typer.Argument(
        help="Demand history: files, a folder, db:NAME, or - for standard input.", metavar="DEMAND"
    ),
]
CsvOut = Annotated[Path, typer.Option(help="A CSV file; - is standard output.", metavar="FILE")]


def flag(name: str, text: str, metavar: str, group: Group | None = None) -> inspect.Parameter:
    """A flag for an argument of one command's own, which is neither a setting nor a table."""
    return _parameter(name, str, typer.Option(help=text, metavar=metavar, rich_help_panel=group))


def with_flags(job: Job, *more: inspect.Parameter) -> Callable[[Command], Command]:
    """Add a job's flags to a command, which gets those that were given as `**flags`.

    Flags that were not given stay out, so that the settings file and the defaults show through.
    """
    keywords = job.keywords
    added = [_declared_flag(each, each.name in job.common) for each in keywords] + list(more)
    if job.takes_config:
        added.append(flag("config", "Settings in a TOML file. Flags win over it.", "FILE"))
    switched_to = {each.name: not each.default for each in keywords if each.type.is_switch}
    return with_options(added, switched_to)


def _declared_flag(declared: Declaration, is_common: bool) -> inspect.Parameter:
    """Values stay text, so that a flag, a keyword and a file's key are all checked alike."""
    text = declared.help
    kind: Any = bool if declared.type.is_switch else str
    if declared.type.is_mapping:
        kind, text = list[str], f"{text} Repeatable."
    if declared.default is True:  # its flag is --no-NAME
        text = f"Do not {text[0].lower()}{text[1:]}"
    option = typer.Option(
        declared.flag,
        help=text,
        metavar=declared.type.metavar or None,
        rich_help_panel=None if is_common else declared.setting.group,
        show_default=False,
    )
    return _parameter(declared.name, kind, option)


def _parameter(name: str, kind: Any, option: Any) -> inspect.Parameter:
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
