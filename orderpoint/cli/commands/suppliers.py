"""`orderpoint suppliers`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orderpoint.cli.console import STANDARD_OUTPUT, show_notes, show_written
from orderpoint.cli.flags import with_flags
from orderpoint.cli.tables import as_cell, print_table
from orderpoint.jobs import SUPPLIERS

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {
    "score": ("Score", ".2f"),
    "deliveries": ("Deliveries", ",.0f"),
    "price_index": ("Price", ".2f"),
    "lead_time_days": ("Days", ".0f"),
    "on_time": ("On time", ".0%"),
}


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
    """Rank suppliers by price, lead time and punctuality."""
    from orderpoint.api.suppliers import suppliers

    ranking = suppliers(receipts, out=out, **flags)
    show_notes(ranking.notes)
    if out != STANDARD_OUTPUT:
        _show(ranking.table)
        show_written(out)


def _show(ranking: "pd.DataFrame") -> None:
    headings, forms = zip(*_COLUMNS.values(), strict=True)
    rows = (
        [str(rank), supplier, *map(as_cell, figures, forms)]
        for _, rank, supplier, *figures in ranking[["rank", "supplier", *_COLUMNS]].itertuples()
    )
    print_table(["Rank", "Supplier", *headings], rows, labels=2)
