"""`orderpoint stock-card`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli.console import STANDARD_OUTPUT, show_notes, show_written, stderr
from orderpoint.cli.flags import CsvOut, with_flags
from orderpoint.jobs import STOCK_CARD


@with_flags(STOCK_CARD)
def stock_card(
    movements: Annotated[
        Path,
        typer.Argument(
            help="The ledger: item, date, quantity (issues negative), unit_cost.", metavar="LEDGER"
        ),
    ],
    method: Annotated[
        str, typer.Option(help="average (moving), period-average, fifo or lifo.", metavar="NAME")
    ] = "average",
    closing: Annotated[
        bool, typer.Option("--closing", help="One row an item rather than one a movement.")
    ] = False,
    out: CsvOut = STANDARD_OUTPUT,
    **flags: Any,
) -> None:
    from orderpoint.api.stock_card import stock_card

    cards = stock_card(movements, method=method, closing=closing, out=out, **flags)
    show_notes(cards.notes)
    stderr.print(*cards.describe())  # standard output may hold the table
    show_written(out)
