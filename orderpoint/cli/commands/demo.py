"""`orderpoint demo`."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli.console import progress, stdout
from orderpoint.cli.flags import flag, group, with_flags
from orderpoint.cli.policy_flags import LANGUAGE_FLAGS
from orderpoint.cli.summaries import show_backtest, show_plan

_SEED_FLAGS = group("Model", flag("seed", int, "Of the catalogue and the model. Default: 0.", "N"))


@with_flags(_SEED_FLAGS, LANGUAGE_FLAGS)
def demo(
    folder: Annotated[
        Path, typer.Argument(help="The folder for the inputs and the results.", metavar="[DIR]")
    ] = Path("demo"),
    **flags: Any,
) -> None:
    """Make a synthetic spare-parts catalogue, then backtest and plan it."""
    from orderpoint.api.demo import demo

    with progress() as step:
        result = demo(folder, progress=step, **flags)
    show_backtest(result.backtest)
    stdout.print()
    show_plan(result.plan)
    jobs = result.arguments.items()
    lines = [
        "\nThe data is synthetic. Open the reports in a browser:",
        *(f"  {arguments['out'] / 'report.html'}" for _, arguments in jobs),
        "\nThese commands repeat it; put your own files in their place:",
        *(f"  {_command(job, **arguments)}" for job, arguments in jobs),
    ]
    stdout.print("\n".join(lines), soft_wrap=True)


def _command(job: str, demand: Path, **flags: Any) -> str:
    words = ["orderpoint", job, str(demand)]
    for name, value in flags.items():
        words.append(f"--{name.replace('_', '-')}")
        if not isinstance(value, bool):
            words.append(str(value))
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def register(app: typer.Typer) -> None:
    app.command()(demo)
