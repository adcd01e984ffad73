"""`orderpoint suppliers`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli.console import STANDARD_OUTPUT, show_notes, show_written
from orderpoint.cli.flags import with_flags
from orderpoint.cli.summaries import show_summary
from orderpoint.jobs import SUPPLIERS


@with_flags(SUPPLIERS)
def suppliers(
    receipts: Annotated[
        Path, typer.Argument(help="Past orders, with supplier and dates.", metavar="RECEIPTS")
    ],
    out: Annotated[
        Path | None,
        typer.Option(help="Write the whole table; - is standard output.", metavar="FILE"),
    ] = None,
    **flags: Any,
) -> None:
    from orderpoint.api.suppliers import suppliers

    ranking = suppliers(receipts, out=out, **flags)
    show_notes(ranking.notes)
    if out != STANDARD_OUTPUT:
        show_summary(ranking.describe())
        show_written(out)
