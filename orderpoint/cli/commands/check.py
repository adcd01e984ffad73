"""`orderpoint check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli.console import (
    STANDARD_OUTPUT,
    progress,
    show_notes,
    show_written,
    stderr,
    stdout,
)
from orderpoint.cli.flags import Demand, with_flags
from orderpoint.jobs import CHECK


@with_flags(CHECK)
def check(
    demand: Demand,
    out: Annotated[
        Path | None,
        typer.Option(
            help="Write item,date,quantity for every period; - is standard output.", metavar="FILE"
        ),
    ] = None,
    save_settings: Annotated[
        Path | None,
        typer.Option(
            help="Write what was decided, so that --config reads a later export alike or stops.",
            metavar="FILE",
        ),
    ] = None,
    **flags: Any,
) -> None:
    from orderpoint.api.check import check

    with progress() as step:
        step("Reading")
        reading = check(demand, out=out, save_settings=save_settings, **flags)
    show_notes(reading.notes)
    (stderr if STANDARD_OUTPUT in (out, save_settings) else stdout).print(
        *reading.describe(), soft_wrap=True
    )
    show_written(out)
    show_written(save_settings)
