"""Tables for the terminal, all in one look."""

from rich import box
from rich.table import Table

from experiments.summaries import TextTable
from orderpoint.cli.console import stdout


def print_table(cells: TextTable) -> None:
    footer = cells.footer
    table = Table(
        box=box.SIMPLE,
        pad_edge=False,
        show_edge=False,
        collapse_padding=True,
        show_footer=bool(footer),
    )
    for position, heading in enumerate(cells.headings):
        table.add_column(
            stdout.printable(heading),
            footer[position] if footer else "",
            justify="left" if position < cells.labels else "right",
            overflow="fold",
        )
    for row in cells.rows:
        table.add_row(*map(stdout.printable, row))  # before the columns are measured
    stdout.print(table)
