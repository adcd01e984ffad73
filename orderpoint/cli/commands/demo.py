"""`orderpoint demo`."""

import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.tracking.credentials import redact_uri
from orderpoint.cli.console import progress, stdout
from orderpoint.cli.flags import with_flags
from orderpoint.cli.summaries import show_result
from orderpoint.cli.tracking import prepare_tracking, show_run
from orderpoint.jobs import DEMO


@with_flags(DEMO)
def demo(
    folder: Annotated[
        Path, typer.Argument(help="The folder for the inputs and the results.", metavar="DIR")
    ] = Path("demo"),
    network: Annotated[
        bool, typer.Option("--network", help="Plan a depot and its sites, in place of one store.")
    ] = False,
    **flags: Any,
) -> None:
    prepare_tracking(flags)
    from orderpoint.api.demo import demo

    with progress() as step:
        result = demo(folder, network=network, progress=step, **flags)
    show_result(result.backtest)
    stdout.print()
    unsaid = tuple(note for note in result.plan.notes if note not in result.backtest.notes)
    show_result(replace(result.plan, notes=unsaid))
    show_run(result.plan.run_id)
    jobs = result.arguments.items()
    lines = [
        "\nThe data is synthetic. Open the reports in a browser:",
        *(f"  {arguments['out'] / 'report.html'}" for _, arguments in jobs),
        "\nThese commands repeat it; put your own files in their place:",
        *(f"  {_command(job, **arguments)}" for job, arguments in jobs),
        "\nTo review and approve it in a browser, run: " + _command("serve", folder, _program()),
    ]
    stdout.print("\n".join(lines), soft_wrap=True)


def _program() -> str:
    """As it can be typed. After `make demo` it lies in .venv, which is not on the PATH."""
    path = Path(sys.argv[0])
    return (
        "orderpoint"
        if shutil.which("orderpoint") or path.stem != "orderpoint"
        else os.path.relpath(path)
    )


def _command(job: str, demand: Path, program: str = "orderpoint", **flags: Any) -> str:
    words = [program, job, str(demand)]
    for name, value in flags.items():
        spelling = name.replace("_", "-")
        value = redact_uri(value) if name == "tracking_uri" else value
        value = ",".join(map(str, value)) if isinstance(value, list) else value
        words += [f"--no-{spelling}"] if value is False else [f"--{spelling}", str(value)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
