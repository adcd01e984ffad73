"""A result's notes and summary on the terminal."""

from collections.abc import Iterable

from experiments.summaries import Summarized, TextTable
from orderpoint.cli.console import show_notes, stdout
from orderpoint.cli.tables import print_table


def show_result(result: Summarized) -> None:
    show_notes(result.notes)
    show_summary(result.describe())


def show_summary(parts: Iterable[str | TextTable]) -> None:
    for position, part in enumerate(parts):
        if position:
            stdout.print()
        if isinstance(part, str):
            stdout.print(part, soft_wrap=True)
        else:
            print_table(part)
