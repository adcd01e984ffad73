"""Tables for the terminal, all in one look."""

import math
from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table

from orderpoint.cli.console import stdout


def print_table(
    headings: Iterable[str],
    rows: Iterable[Iterable[str]],
    *,
    labels: int = 1,
    footer: Sequence[str] = (),
) -> None:
    """The first `labels` columns hold text, and the others figures."""
    table = Table(
        box=box.SIMPLE,
        pad_edge=False,
        show_edge=False,
        collapse_padding=True,
        show_footer=bool(footer),
    )
    for position, heading in enumerate(headings):
        table.add_column(
            heading,
            footer[position] if footer else "",
            justify="left" if position < labels else "right",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*row)
    stdout.print(table)


def as_heading(name: str) -> str:
    return name.replace("_", " ").capitalize()


def as_cell(figure: float | None, form: str) -> str:
    """Empty where the figure is not known."""
    return "" if figure is None or math.isnan(figure) else format(figure, form)
