"""Help pages without the Python types, such as <bool>, that Typer prints beside switches."""

from collections.abc import Mapping, Sequence
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from orderpoint.cli.flags import Command


class PlainCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class PlainGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


def add_commands(app: typer.Typer, panels: Mapping[str, Sequence[Command]]) -> None:
    """Add commands, each under the title of its panel on the help page."""
    for panel, commands in panels.items():
        for command in commands:
            app.command(cls=PlainCommand, rich_help_panel=panel)(command)


def _without_types(parameters: list[Any]) -> list[Any]:
    for parameter in parameters:
        if isinstance(parameter, TyperArgument) or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
    return parameters
