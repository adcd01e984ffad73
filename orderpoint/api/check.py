"""`check`: how the input was understood."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from experiments.notes import Note
from orderpoint.config import Config, load_settings
from orderpoint.reading import ReadingOptions, Source, read_inputs
from orderpoint.writing.atomic import Target, check_outputs, output_files
from orderpoint.writing.csv_file import write_csv


@dataclass(frozen=True, eq=False)
class Reading:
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


def check(
    demand: Source,
    *,
    items: Source | None = None,
    open_orders: Source | None = None,
    future: Source | None = None,
    receipts: Source | None = None,
    price_breaks: Source | None = None,
    out: Target | None = None,
    config: Config = None,
    **settings: Any,
) -> Reading:
    """Read the tables as `plan` would, and say what was decided.

    Args:
        out: A CSV file for the demand as it was understood.
        settings: The flags of `orderpoint check`, such as `period="month"` or
            `column={"item": "Ref"}`.

    Raises:
        InputError: A table or a setting cannot be used.
    """
    (options,) = load_settings(config, settings, ReadingOptions)
    sources = [demand, items, open_orders, future, receipts, price_breaks, config]
    if out is not None:
        check_outputs(out, inputs=sources)
    inputs = read_inputs(
        demand,
        items=items,
        open_orders=open_orders,
        future=future,
        receipts=receipts,
        price_breaks=price_breaks,
        options=options,
        every_note=True,
    )
    reading = Reading(inputs)
    if out is not None:
        with output_files(out, inputs=sources) as (draft,):
            write_csv(reading.demand, draft)
    return reading
