"""`orderpoint simulate`."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orderpoint.cli.console import show_notes, stdout
from orderpoint.cli.flags import flag, group, with_flags
from orderpoint.cli.input_flags import READING_FLAGS
from orderpoint.cli.tables import as_heading, print_table

if TYPE_CHECKING:
    import pandas as pd

    from experiments.simulate import SimulationResult

FORMAT_VERSION = 1

_SHARES = {"cycle_service", "fill_rate", "saving"}

_SUPPLY_FLAGS = group(
    "Demand and supply",
    flag("item", str, "The item of the history to simulate.", "CODE"),
    flag("demand", str, "Or one period's demand: 0:0.5,1:0.3,2:0.2.", "UNITS:CHANCE,..."),
    flag("replay", str, "Or a sequence to play once: 1300,1200,1350.", "UNITS,..."),
    flag("lead_time", str, "Such as 7d, or 5d:0.4,6d:0.6.", "DURATION"),
    flag("on_hand", float, "Opening stock. Default: the long run is measured.", "UNITS"),
    flag("unmet", str, "What becomes of unmet demand. Default: backorder.", "backorder|lost"),
    flag("lost_share", float, "Or the share of it that is lost.", "SHARE"),
)
_RULE_FLAGS = group(
    "Rule",
    flag("reorder_point", float, "Order at or below this. Default: at every review.", "UNITS"),
    flag("lot_size", float, "Order in lots of this size ...", "UNITS"),
    flag("order_up_to", float, "... or up to this level.", "UNITS"),
    flag("review_period", str, "The time between reviews. Default: one period.", "DURATION"),
    flag("moq", float, "The minimum order.", "UNITS"),
    flag("pack_size", float, "Orders are multiples of this.", "UNITS"),
)
_SEARCH_FLAGS = group(
    "Costs and search",
    flag("order_cost", float, "The cost of placing an order.", "MONEY"),
    flag("holding_cost_per_year", float, "The cost of holding a unit.", "MONEY"),
    flag("shortage_cost", float, "The cost of each unit short.", "MONEY"),
    flag("search", str, "Look for the cheapest rule.", "local|genetic"),
    flag("rule", str, "The kind to look for. Default: that of yours, or qr.", "qr|ss"),
    flag("service_level", float, "The cycle service that it must reach ...", "CHANCE"),
    flag("fill_rate", float, "... or the fill rate.", "SHARE"),
)
_RUN_FLAGS = group(
    "Runs",
    flag("runs", int, "How often it is played. Default: 400.", "N"),
    flag("duration", str, "The counted part of a run. Default: 365 periods.", "DURATION"),
    flag("warm_up", str, "Played first and not counted.", "DURATION"),
    flag("seed", int, "The same seed gives the same figures.", "N"),
)


@with_flags(_SUPPLY_FLAGS, _RULE_FLAGS, _SEARCH_FLAGS, _RUN_FLAGS, READING_FLAGS)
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
