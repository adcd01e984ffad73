"""Demand that is known ahead: customers' orders and planned work, in the future table."""

import numpy as np
import pandas as pd

from forecasting.errors import InputError
from orderpoint.reading.cells.dates import read_days
from orderpoint.reading.cells.line_dates import date_column
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, some
from orderpoint.reading.side_tables.item_index import ItemIndex
from orderpoint.reading.side_tables.order_lines import still_to_come
from orderpoint.reading.statuses import State, without_states
from orderpoint.reading.units import Units


def has_demand(future: Table) -> bool:
    return bool(future.having("quantity", "open_quantity", "base_quantity", "base_open_quantity"))


def read_known_demand(
    table: Table, catalogue: ItemIndex, units: Units, today: np.datetime64, context: Context
) -> pd.DataFrame:
    """`item, date, quantity`, from today on."""
    table = without_states(table, (State.CANCELLED, State.DRAFT, State.CLOSED), context)
    if "item" in table:
        rows, positions = catalogue.join(table, context, every_store=False)
    elif len(catalogue.items) == 1:
        rows, positions = np.arange(len(table)), np.zeros(len(table), dtype=np.int32)
    else:
        raise InputError(
            f"{table.name} has quantities but no item column. Name it with "
            "--column future.item=NAME, or leave them aside with --column future.quantity="
        )
    quantity = still_to_come(table, rows, positions, units, context, needed=False)
    days = read_days(date_column(table), context)
    dates = days.by_row[rows]
    ends = dates + int(days.period.days) - 1 if days.period else dates
    past = ~(ends >= today) & (quantity > 0)
    # An order book says what is still owed. A plain table of past dates may be the history again.
    owed = bool(table.having("due", "status", "open_quantity", "received_quantity"))
    if past.any():
        values = {"file": table.name, "count": int(past.sum()), "today": str(today)}
        if owed:
            context.warn(
                "{file}: lines due before today ({today}), counted as due now: {count:,}.", **values
            )
        else:
            context.warn(
                "{file}: quantities dated before today ({today}), left out: {count:,}. "
                "Give what is still owed as backorders.",
                **values,
            )
    known = {
        "item": catalogue.items[positions],
        "date": np.fmax(dates, today),
        "quantity": quantity,
    }
    kept = pd.DataFrame(known)[(quantity > 0) & (owed | ~past)]
    if len(kept):
        context.tell(
            "{file}: lines of demand known ahead: {count:,}.", file=table.name, count=len(kept)
        )
    return kept


def less_reserved(known: pd.DataFrame, reserved: pd.Series, context: Context) -> pd.DataFrame:
    """Reserved stock is owed already, most likely to the earliest of these, which come in order."""
    held = reserved.reindex(known["item"]).fillna(0).to_numpy()
    if not (held > 0).any():
        return known
    context.warn(
        "Items with both reserved stock and demand known ahead: {count:,} ({examples}). The "
        "reservations were taken to be for that demand, so that it counts once.",
        count=known["item"][held > 0].nunique(),
        examples=some(known["item"][held > 0].unique()),
    )
    so_far = known.groupby("item")["quantity"].cumsum()
    left = (so_far - held).clip(0, known["quantity"])
    return known.assign(quantity=left)[left > 0].reset_index(drop=True)
