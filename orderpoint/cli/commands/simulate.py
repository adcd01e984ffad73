"""`orderpoint simulate`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli.console import show_notes
from orderpoint.cli.flags import with_flags
from orderpoint.cli.summaries import show_summary
from orderpoint.jobs import SIMULATE

FORMAT_VERSION = 1


@with_flags(SIMULATE)
def simulate(
    history: Annotated[
        list[Path] | None, typer.Argument(help="A demand history to draw from.", metavar="HISTORY")
    ] = None,
    trace: Annotated[bool, typer.Option("--trace", help="Show the first run in full.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    **flags: Any,
) -> None:
    from experiments.simulation.summary import describe_tables
    from orderpoint.api.simulate import simulate

    result = simulate(history or None, **flags)
    show_notes(result.notes)
    tables = result.tables(with_trace=trace)
    if as_json:
        records = {
            name: json.loads(table.reset_index().to_json(orient="records"))
            for name, table in tables.items()
        }
        head = {"version": FORMAT_VERSION, "period": result.period.value}
        typer.echo(json.dumps(head | records, indent=2))
        return
    show_summary(describe_tables(tables))
