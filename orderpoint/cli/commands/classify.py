"""`orderpoint classify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli.console import stderr
from orderpoint.cli.flags import Demand, with_flags
from orderpoint.cli.summaries import show_result
from orderpoint.jobs import CLASSIFY


@with_flags(CLASSIFY)
def classify(
    demand: Demand,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the table and two pictures.", metavar="DIR")
    ] = None,
    **flags: Any,
) -> None:
    from orderpoint.api.classify import OUTPUTS, classify

    review = classify(demand, out=out, **flags)
    show_result(review)
    if out is None:
        stderr.print("Add --out DIR for each item's class, the Pareto curve and the grid.")
    else:
        stderr.print(f"Wrote {', '.join(OUTPUTS)} in {out}")
