"""`suppliers`: a ranking by price, lead time and punctuality."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from experiments.analysis.lead_times import rank_suppliers, usable_receipts
from experiments.notes import Note
from experiments.settings import SupplierSettings
from experiments.summaries import Summarized, Summary, TextTable, as_cell
from forecasting.errors import InputError
from orderpoint.api.public import public
from orderpoint.config import Config, load_arguments
from orderpoint.jobs import SUPPLIERS
from orderpoint.reading import ReadingOptions, Source, read_receipts_alone
from orderpoint.writing.atomic import Target, check_outputs, output_files
from orderpoint.writing.csv_file import write_csv

_COLUMNS_SHOWN = {
    "score": ("Score", ".2f"),
    "deliveries": ("Deliveries", ",.0f"),
    "price_index": ("Price", ".2f"),
    "lead_time_days": ("Days", ".0f"),
    "on_time": ("On time", ".0%"),
}


class _Ranking(NamedTuple):
    table: pd.DataFrame
    notes: tuple[Note, ...]


class SupplierRanking(Summarized, _Ranking):  # type: ignore[misc]
    """The `table` has one row a supplier, the best first; `notes` say what was left out."""

    def describe(self) -> Summary:
        headings, forms = zip(*_COLUMNS_SHOWN.values(), strict=True)
        shown = self.table[["rank", "supplier", *_COLUMNS_SHOWN]].itertuples(index=False)
        rows = [[str(rank), name, *map(as_cell, figures, forms)] for rank, name, *figures in shown]
        yield TextTable(["Rank", "Supplier", *headings], rows, labels=2)


@public(SUPPLIERS)
def suppliers(
    receipts: Source, *, out: Target | None = None, config: Config = None, **keywords: Any
) -> SupplierRanking:
    """Rank suppliers on their past orders, as these stood on the last date in the table.

    Args:
        receipts: Past orders with their supplier and dates.
        out: A CSV file for the table.
    """
    given = load_arguments(SUPPLIERS, config, keywords)
    weights, reading = given[SupplierSettings], given[ReadingOptions]
    targets, sources = [] if out is None else [out], [receipts, config]
    check_outputs(*targets, inputs=sources)
    orders, notes = read_receipts_alone(receipts, reading)
    if "supplier" not in orders:
        raise InputError("The receipts have no supplier column. Name it: --column supplier=NAME.")
    today = _day_after(orders)
    table = rank_suppliers(orders, today, weights)
    if table["score"].isna().all():
        raise InputError(
            "No supplier can be scored. The receipts need orders with a supplier and possible "
            "dates, and a figure that --supplier-weights gives a weight to."
        )
    notes += usable_receipts(orders, today)[1]
    if unnamed := int(orders["supplier"].isna().sum()):
        notes.append(Note("Receipts with no supplier, left out: {count}.", {"count": unnamed}))
    if targets:
        with output_files(*targets, inputs=sources) as (path,):
            write_csv(table, path)
    return SupplierRanking(table, tuple(notes))


def _day_after(orders: pd.DataFrame) -> np.datetime64:
    """The day after the latest event. A date in the future is a slip or a promise, not an event."""
    dates = np.concatenate([orders[name] for name in ("order_date", "delivery_date")])
    days, now = dates.astype("datetime64[D]"), np.datetime64("today")
    past = days[days <= now]
    return (past.max() if len(past) else now) + 1
