"""`orderpoint stock-card`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli.console import show_notes, stderr
from orderpoint.cli.flags import with_flags
from orderpoint.cli.input_flags import READING_FLAGS


@with_flags(READING_FLAGS)
def stock_card(
    movements: Annotated[
        Path, typer.Argument(help="The ledger: item, date, quantity (issues negative), unit_cost.")
    ],
    method: Annotated[
        str, typer.Option(help="average (moving), period-average, fifo or lifo.", metavar="NAME")
    ] = "average",
    closing: Annotated[
        bool, typer.Option("--closing", help="One row an item rather than one a movement.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(help="A CSV file. Default: standard output.", metavar="FILE")
    ] = None,
    **flags: Any,
) -> None:
    """Value each item's stock at weighted average cost, FIFO or LIFO."""
    from orderpoint.api.stock_card import stock_card
    from orderpoint.writing.csv_file import write_csv

    target = None if out == Path("-") else out
    cards = stock_card(movements, method=method, closing=closing, out=target, **flags)
    if target is None:
        write_csv(cards.closing if closing else cards.movements)
    show_notes(cards.notes)
    stderr.print(f"Closing stock value: {cards.closing['stock_value'].sum():,.2f}")
    if target is not None:
        stderr.print(f"Wrote {target}")
