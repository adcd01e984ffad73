"""A model's answer, as a table or as JSON. The name of each figure says its unit."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import typer
from rich.table import Column, Table

from experiments.summaries import TextTable, as_heading
from orderpoint.cli.commands.calc.units import days
from orderpoint.cli.console import stdout
from orderpoint.cli.tables import print_table

Figures = Mapping[str, Any]

_SHARES = {"cycle_service", "fill_rate"}


def show(figures: Figures, as_json: bool, **tables: Mapping[str, Iterable[Any]]) -> None:
    """Print single figures, then any tables, which are given by column."""
    singles = {name: _plain(value) for name, value in figures.items()}
    records = {name: _records(columns) for name, columns in tables.items()}
    if as_json:
        typer.echo(json.dumps(singles | records, indent=2, allow_nan=False))
        return
    _print_figures(singles)
    for rows in records.values():
        _print_rows(rows)


def lot_and_cycle(lot_size: Any, demand: float) -> dict[str, Any]:
    """A lot, and how often it is ordered."""
    return {
        "lot_size": lot_size,
        "orders_per_year": demand / lot_size,
        "cycle_days": days(lot_size / demand),
    }


def _plain(value: Any) -> float:
    """A Python number, without the float noise that would upset a script that rounds it up."""
    number = value.item() if hasattr(value, "item") else value
    return number if isinstance(number, int) else float(f"{number:.12g}")


def _records(columns: Mapping[str, Iterable[Any]]) -> list[dict[str, float]]:
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, map(_plain, row), strict=True)) for row in rows]


def _print_figures(figures: Mapping[str, float]) -> None:
    table = Table.grid(Column(), Column(justify="right", overflow="fold"), padding=(0, 3))
    for name, value in figures.items():
        table.add_row(as_heading(name), _text(name, value))
    stdout.print(table)


def _print_rows(rows: list[dict[str, float]]) -> None:
    stdout.print()
    cells = [[_text(name, value) for name, value in row.items()] for row in rows]
    print_table(TextTable([as_heading(name) for name in rows[0]], cells, labels=0))


def _text(name: str, value: float) -> str:
    if name in _SHARES:
        return f"{value:.2%}"
    if isinstance(value, int):
        return str(value)
    return f"{value:.3g}" if 1e-9 < abs(value) < 0.1 else f"{value:z.2f}"
