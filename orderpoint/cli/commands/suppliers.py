"""`orderpoint suppliers`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orderpoint.cli.console import show_notes, stderr, stdout
from orderpoint.cli.flags import flag, group, with_flags
from orderpoint.cli.input_flags import READING_FLAGS

if TYPE_CHECKING:
    import pandas as pd

_SCORE_FLAGS = group(
    "Score",
    flag("supplier_weights", str, "Of price, lead time and punctuality. Default: 1,1,1.", "A,B,C"),
)
_READING = {"config", "sheet", "column", "date_order", "decimal", "separator", "encoding"}
_COLUMNS = {
    "score": ("Score", ".2f"),
    "deliveries": ("Deliveries", ",.0f"),
    "price_index": ("Price", ".2f"),
    "lead_time_days": ("Days", ".0f"),
    "on_time": ("On time", ".0%"),
}


@with_flags(_SCORE_FLAGS, [known for known in READING_FLAGS if known.name in _READING])
def suppliers(
    receipts: Annotated[Path, typer.Argument(help="Past orders, with supplier and dates.")],
    out: Annotated[
        Path | None, typer.Option(help="A CSV file for the whole table.", metavar="FILE")
    ] = None,
    **flags: Any,
) -> None:
    """Rank suppliers by price, lead time and punctuality."""
    from orderpoint.api.suppliers import suppliers
    from orderpoint.writing.csv_file import write_csv

    to_stdout = str(out) == "-"
    ranking = suppliers(receipts, out=None if to_stdout else out, **flags)
    show_notes(ranking.notes)
    if to_stdout:
        write_csv(ranking.table)
        return
    _show(ranking.table)
    if out is not None:
        stderr.print(f"Wrote {out}")


def _show(ranking: "pd.DataFrame") -> None:
    from rich import box
    from rich.table import Column, Table

    figures = (Column(title, justify="right") for title, _ in _COLUMNS.values())
    names = Column("Supplier", overflow="fold")
    table = Table("Rank", names, *figures, box=box.SIMPLE_HEAD, pad_edge=False)
    for row in ranking.to_dict("records"):
        cells = (_cell(row[name], form) for name, (_, form) in _COLUMNS.items())
        table.add_row(str(row["rank"]), row["supplier"], *cells)
    stdout.print(table)


def _cell(value: float, form: str) -> str:
    return "-" if math.isnan(value) else format(value, form)
