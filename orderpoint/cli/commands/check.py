"""`orderpoint check`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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

if TYPE_CHECKING:
    from experiments.inputs import Inputs


@with_flags(CHECK)
def check(
    demand: Demand,
    out: Annotated[
        Path | None,
        typer.Option(
            help="Write item,date,quantity for every period; - is standard output.", metavar="FILE"
        ),
    ] = None,
    **flags: Any,
) -> None:
    """Say how your files were understood, before anything is planned."""
    from orderpoint.api.check import check

    with progress() as step:
        step("Reading")
        reading = check(demand, out=out, **flags)
    show_notes(reading.notes)
    for label, text in _summary(reading.inputs):
        (stderr if out == STANDARD_OUTPUT else stdout).print(f"{label:<16}{text}", soft_wrap=True)
    show_written(out)


def _summary(inputs: "Inputs") -> Iterator[tuple[str, str]]:
    panel, calendar = inputs.panel, inputs.panel.calendar
    known = int(panel.observed.sum())
    zeros = int(((panel.quantity == 0) & panel.observed).sum())
    total = f"{panel.quantity.sum(where=panel.observed):,.3f}".rstrip("0").rstrip(".")
    yield "Items", f"{panel.n_items:,}"
    yield (
        "Periods",
        f"{calendar.length:,} by {calendar.period}, {calendar.start} to {calendar.end - 1}",
    )
    yield "Total demand", total
    yield "Zero demand", f"{zeros:,} of {known:,} known item-periods"
    yield "Unknown", f"{panel.observed.size - known:,} item-periods"
    for position, (name, cells) in enumerate(inputs.items.items()):
        given = f"{name} for {cells.count():,} items"
        if cells.dtype.kind == "f" and cells.count():
            given += f", {cells.min():,.6g} to {cells.max():,.6g}"
        yield "" if position else "Item columns", given
    tables = {
        "Open orders": inputs.open_orders,
        "Receipts": inputs.receipts,
        "Price breaks": inputs.price_breaks,
    }
    yield from ((name, f"{len(rows):,} rows") for name, rows in tables.items() if rows is not None)
