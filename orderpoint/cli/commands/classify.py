"""`orderpoint classify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orderpoint.cli.console import show_notes, stderr, stdout
from orderpoint.cli.flags import Demand, with_flags
from orderpoint.cli.tables import as_heading, print_table
from orderpoint.jobs import CLASSIFY

if TYPE_CHECKING:
    from experiments.stock_review import StockReview


@with_flags(CLASSIFY)
def classify(
    demand: Demand,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the table and two pictures.", metavar="DIR")
    ] = None,
    **flags: Any,
) -> None:
    """Class items by ABC, XYZ and demand pattern, and find dead stock."""
    from orderpoint.api.classify import OUTPUTS, classify

    review = classify(demand, out=out, **flags)
    show_notes(review.notes)
    _show(review)
    if out is None:
        stderr.print("Add --out DIR for each item's class, the Pareto curve and the grid.")
    else:
        stderr.print(f"Wrote {', '.join(OUTPUTS)} in {out}")


def _show(review: "StockReview") -> None:
    grid = review.grid
    if "dead_stock_value" in grid:
        grid = grid.drop(columns="dead_stock")
    forms = [".1%" if name == "share" else ",.0f" for name in grid]
    names = [f"share of {review.measure}" if name == "share" else name for name in grid]
    print_table(
        map(as_heading, ["class", *names]),
        ([name, *map(format, figures, forms)] for name, figures in grid.iterrows()),
        footer=["All", *map(format, grid.sum(), forms)],
    )
    patterns = review.items["pattern"].value_counts()
    stdout.print("\nPatterns:", ", ".join(f"{name} {count:,}" for name, count in patterns.items()))
