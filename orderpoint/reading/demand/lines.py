"""Demand as lines of item, day and quantity: what long tables, ledgers and wide sheets share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.calendar import Dates, Period
from forecasting.distributions import Flags, Floats
from orderpoint.reading.cells.columns import Codes, Column

Covariate = Floats | Column
"""A number for each line, or a column of a few different words."""


@dataclass(frozen=True, eq=False)
class Lines:
    """One table's demand. Each line has a position in `items` and one in `days`.

    Attributes:
        quantity: Negative for a return; NaN if empty; infinite if marked as not known.
        place: Names the file and row of a line.
        period: The period that the dates name by their form.
        ledger: Whether lines are single movements instead of a period's total.
        units: The unit of each line's quantity.
        attributes: What the table says about its items, by code.
    """

    items: pd.Index
    item_codes: Codes
    days: Dates
    day_codes: Codes
    quantity: Floats
    place: Callable[[int], str]
    period: Period | None = None
    ledger: bool = False
    units: Column | None = None
    out_of_stock: Flags | None = None
    covariates: dict[str, Covariate] = field(default_factory=dict)
    attributes: pd.DataFrame | None = None

    def on_days(self, kept: Flags) -> "Lines":
        """The lines of some of the `days`, without the items that only the others had."""
        lines = np.flatnonzero(kept[self.day_codes])
        items, item_codes = np.unique(self.item_codes[lines], return_inverse=True)
        return replace(
            self,
            items=self.items[items],
            item_codes=item_codes,
            days=self.days[kept],
            day_codes=(kept.cumsum() - 1)[self.day_codes[lines]],
            quantity=self.quantity[lines],
            place=lambda line: self.place(int(lines[line])),
            units=None if self.units is None else _take(self.units, lines),
            out_of_stock=None if self.out_of_stock is None else self.out_of_stock[lines],
            covariates={
                name: _take(c, lines) if isinstance(c, Column) else c[lines]
                for name, c in self.covariates.items()
            },
        )


def _take(column: Column, lines: Codes) -> Column:
    return column.take(lines, column.places)  # only the file's name is needed from here on


def distinct_days(parts: Sequence[Lines]) -> Dates:
    return np.unique(np.concatenate([part.days for part in parts]))


def lines_per_day(parts: Sequence[Lines], days: Dates) -> NDArray[np.int64]:
    counts = np.zeros(len(days), dtype=np.int64)
    for part in parts:
        own = np.bincount(part.day_codes, minlength=len(part.days))
        np.add.at(counts, np.searchsorted(days, part.days), own)
    return counts


def place_of_day(parts: Sequence[Lines], day: np.datetime64) -> str:
    part = next(part for part in parts if day in part.days)
    return part.place(int((part.days == day)[part.day_codes].argmax()))
