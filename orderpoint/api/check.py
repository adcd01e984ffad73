"""`check`: how the input was understood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from experiments.notes import Note
from experiments.summaries import Summarized, Summary
from orderpoint.api.public import public
from orderpoint.config import Config, load_arguments
from orderpoint.jobs import CHECK
from orderpoint.reading import ReadingOptions, Source, read_inputs
from orderpoint.writing.atomic import Target, check_outputs, output_files
from orderpoint.writing.csv_file import write_csv


@dataclass(frozen=True, eq=False, repr=False)
class Reading(Summarized):
    """The tables as every other job would see them."""

    inputs: Inputs

    @property
    def notes(self) -> tuple[Note, ...]:
        """Every decision that was taken, with its count."""
        return self.inputs.notes

    @property
    def demand(self) -> pd.DataFrame:
        """`item, date, quantity` for every item and period; NaN where demand is not known."""
        panel = self.inputs.panel
        rows = np.arange(panel.n_items, dtype=np.int32).repeat(panel.n_periods)
        columns = {
            "item": pd.Categorical.from_codes(rows, panel.items),
            "date": np.tile(panel.calendar.dates.astype("datetime64[s]"), panel.n_items),
            "quantity": np.where(panel.observed, panel.quantity, np.nan).ravel(),
        }
        return pd.DataFrame(columns, copy=False)

    def describe(self) -> Summary:
        yield "\n".join(f"{label:<16}{text}" for label, text in _facts(self.inputs))


@public(CHECK)
def check(
    demand: Source,
    *,
    out: Target | None = None,
    config: Config = None,
    **keywords: Any,
) -> Reading:
    """Read the tables as `plan` would, and say what was decided.

    Args:
        demand: The history: `item, date, quantity`.
        out: A CSV file for the demand as it was understood.

    Raises:
        InputError: A table or a setting cannot be used.
    """
    given = load_arguments(CHECK, config, keywords)
    sources = [demand, *given.sources]
    if out is not None:
        check_outputs(out, inputs=sources)
    inputs = read_inputs(demand, **given.tables, options=given[ReadingOptions], every_note=True)
    reading = Reading(inputs)
    if out is not None:
        with output_files(out, inputs=sources) as (draft,):
            write_csv(reading.demand, draft)
    return reading


def _facts(inputs: Inputs) -> Iterator[tuple[str, str]]:
    panel, calendar = inputs.panel, inputs.panel.calendar
    known = int(panel.observed.sum())
    zeros = int(((panel.quantity == 0) & panel.observed).sum())
    total = f"{panel.quantity.sum(where=panel.observed):,.3f}".rstrip("0").rstrip(".")
    yield "Items", f"{panel.n_items:,}"
    yield (
        "Periods",
        f"{calendar.length:,} by {calendar.period}, {calendar.start} to {calendar.end - 1}",
    )
    yield "Total demand", total
    yield "Zero demand", f"{zeros:,} of {known:,} known item-periods"
    yield "Unknown", f"{panel.observed.size - known:,} item-periods"
    for position, (name, cells) in enumerate(inputs.items.items()):
        given = f"{name} for {cells.count():,} items"
        if cells.dtype.kind == "f" and cells.count():
            given += f", {cells.min():,.6g} to {cells.max():,.6g}"
        yield "" if position else "Item columns", given
    tables = {
        "Open orders": inputs.open_orders,
        "Receipts": inputs.receipts,
        "Price breaks": inputs.price_breaks,
    }
    yield from ((name, f"{len(rows):,} rows") for name, rows in tables.items() if rows is not None)
