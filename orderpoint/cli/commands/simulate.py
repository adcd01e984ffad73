"""`orderpoint simulate`."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orderpoint.cli.console import show_notes, stdout
from orderpoint.cli.flags import with_flags
from orderpoint.cli.tables import as_heading, print_table
from orderpoint.jobs import SIMULATE

if TYPE_CHECKING:
    import pandas as pd

    from experiments.simulate import SimulationResult

FORMAT_VERSION = 1

_SHARES = {"cycle_service", "fill_rate", "saving"}


@with_flags(SIMULATE)
def simulate(
    history: Annotated[
        list[Path] | None, typer.Argument(help="A demand history to draw from.", metavar="HISTORY")
    ] = None,
    trace: Annotated[bool, typer.Option("--trace", help="Show the first run in full.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    **flags: Any,
) -> None:
    """Monte Carlo of one item's rule, and search for a cheaper one."""
    from orderpoint.api.simulate import simulate

    result = simulate(history or None, **flags)
    show_notes(result.notes)
    tables = _tables(result, with_trace=trace or "replay" in flags)
    if as_json:
        records = {
            name: json.loads(table.reset_index().to_json(orient="records"))
            for name, table in tables.items()
        }
        head = {"version": FORMAT_VERSION, "period": result.period.value}
        typer.echo(json.dumps(head | records, indent=2))
        return
    for name, table in tables.items():
        _print(name, _side_by_side(table) if name == "figures" else table.map(_number))


def _tables(result: "SimulationResult", *, with_trace: bool) -> dict[str, "pd.DataFrame"]:
    tables = {
        "trace": result.trace if with_trace else None,
        "lead_time_demand": result.lead_time_demand,
        "rules": result.rules,
        "figures": result.figures,
    }
    return {name: table for name, table in tables.items() if table is not None}


def _side_by_side(figures: "pd.DataFrame") -> "pd.DataFrame":
    """One column a rule, each figure with its interval."""
    cells = [_with_interval(figure, *ends) for (_, figure), *ends in figures.itertuples()]
    order = figures.index.unique("figure")
    table = figures.assign(text=cells)["text"].unstack("rule", fill_value="")
    return table.loc[order, figures.index.unique("rule")].rename(index=as_heading)


def _with_interval(figure: str, value: float, low: float, high: float) -> str:
    form = ".2%" if figure in _SHARES else ",.0f" if value >= 1000 else ",.2f"
    if math.isnan(value):
        return "-"
    return f"{value:{form}} ({low:{form}} to {high:{form}})" if low < high else f"{value:{form}}"


def _number(value: float) -> str:
    digits = 4 if abs(value) < 1 else 2
    return "" if math.isnan(value) else f"{value:z.{digits}f}".rstrip("0").rstrip(".")


def _print(title: str, cells: "pd.DataFrame") -> None:
    headings = map(as_heading, [cells.index.name if title == "trace" else title, *cells])
    print_table(headings, (map(str, row) for row in cells.itertuples()))
    stdout.print()
