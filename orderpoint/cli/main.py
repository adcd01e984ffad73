"""The `orderpoint` command: its subcommands, and how a failure reaches the user."""

import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer
from rich.text import Text

from forecasting.errors import InputError
from orderpoint import __version__
from orderpoint.cli import commands
from orderpoint.cli.console import stderr, stdout
from policies.errors import PolicyError

BAD_INPUT = 2
FAILURE = 1

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        stdout.print(f"orderpoint {__version__}")
        raise typer.Exit


@app.callback()
def _orderpoint(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """From demand history to stock levels and orders. New here? Run: orderpoint demo"""


for _module in pkgutil.iter_modules(commands.__path__):
    import_module(f"{commands.__name__}.{_module.name}").register(app)


def main(arguments: Sequence[str] | None = None) -> None:
    try:
        app(arguments, prog_name="orderpoint")
    except (InputError, PolicyError) as error:
        _fail(str(error), BAD_INPUT)
    except OSError as error:
        _fail(str(error), FAILURE)


def _fail(message: str, status: int) -> None:
    stderr.print(Text.assemble(("error: ", "bold red"), message))
    sys.exit(status)
