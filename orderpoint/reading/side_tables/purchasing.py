"""The tables about buying: open orders, past receipts and price breaks."""

import numpy as np
import pandas as pd

from forecasting.distributions import Floats
from orderpoint.reading import limits
from orderpoint.reading.cells.codes import positions_in, read_codes
from orderpoint.reading.cells.dates import read_days
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted, some
from orderpoint.reading.headers.vocabulary import CANCELLED, CLOSED
from orderpoint.reading.side_tables.catalogue import Catalogue
from orderpoint.reading.side_tables.prices import read_price

_RECEIPT_DATES = ("order_date", "delivery_date", "promised_date")


def read_open_orders(
    table: Table, catalogue: Catalogue, today: np.datetime64, context: Context
) -> pd.DataFrame:
    table = _without_closed(table, context)
    quantity = _still_to_come(table, context)
    _report_unused_columns(table, context)
    due = read_days(table["due"], context).by_row
    too_late = due > today + 365 * limits.YEARS_AHEAD
    table.refuse("due", too_late, f"is over {limits.YEARS_AHEAD} years ahead. Correct its year")
    if (undated := np.isnat(due)).any():
        due = np.where(undated, today, due)
        context.warn(
            "Open orders with no due date, counted as due now: {count:,}, the first at {place}.",
            count=int(undated.sum()),
            place=table.places.first(undated),
        )
    rows, positions = catalogue.join(table, context, every_store=False)
    orders = {"item": catalogue.items[positions], "due": due[rows], "quantity": quantity[rows]}
    return pd.DataFrame(orders).sort_values(list(orders), ignore_index=True)


def _without_closed(table: Table, context: Context) -> Table:
    if "status" not in table:
        return table
    closed = table["status"].spread(table["status"].matches(f"^(?:{CANCELLED}|{CLOSED})$"))
    if closed.any():
        context.tell(
            "Cancelled or closed orders left out: {count:,}, the first at {place}.",
            count=int(closed.sum()),
            place=table.places.first(closed),
        )
    return table.without(closed)


def _still_to_come(table: Table, context: Context) -> Floats:
    numbers = NumberReader(table, context)
    if "open_quantity" in table:
        return _amounts("open_quantity", numbers)
    ordered = _amounts("quantity", numbers)
    if "received_quantity" not in table:
        return ordered
    received = table["received_quantity"]
    context.tell(
        "{file}: what is in {column} was taken off each order.",
        file=table.name,
        column=quoted(received.name),
    )
    return np.maximum(ordered - np.abs(np.nan_to_num(numbers.read(received))), 0)


def _report_unused_columns(table: Table, context: Context) -> None:
    """One of them may be the true date or quantity, under a name that is not known."""
    if table.others:
        names = some((column.name for column in table.others), 12)
        context.tell("{file}: not used: {columns}.", file=table.name, columns=names)


def read_price_breaks(table: Table, catalogue: Catalogue, context: Context) -> pd.DataFrame:
    numbers = NumberReader(table, context)
    terms = pd.DataFrame({role: _amounts(role, numbers) for role in ("min_quantity", "unit_cost")})
    rows, positions = catalogue.join(table, context, every_store=True)
    breaks = terms.iloc[rows].assign(item=catalogue.items[positions]).drop_duplicates()
    clashing = breaks.index[breaks.duplicated(["item", "min_quantity"])]
    table.refuse("unit_cost", terms.index.isin(clashing), "is a second price for that quantity")
    names = ["item", "min_quantity", "unit_cost"]
    return breaks[names].sort_values(names, ignore_index=True)


def read_receipts(table: Table, catalogue: Catalogue, context: Context) -> pd.DataFrame:
    """Impossible dates and other items' orders stay: the lead-time model deals with them."""
    _report_unused_columns(table, context)
    columns: dict[str, object] = {}
    if "item" in table:
        columns["item"] = codes = catalogue.codes_of(table).strings()
        _report_strangers(table, pd.Index(codes.dropna().unique()), catalogue, context)
    for role in ("supplier", "route"):
        if role in table:
            columns[role] = read_codes(table.having(role)).strings()
    for role in _RECEIPT_DATES:
        if role in table:
            beside = table.having(*_RECEIPT_DATES)
            columns[role] = read_days(table[role], context, beside=beside).by_row
    numbers = NumberReader(table, context)
    if "unit_cost" in table:
        columns["unit_cost"] = read_price(numbers)
    if "quantity" in table:
        columns["quantity"] = numbers.read(table["quantity"])
    return _as_known_today(pd.DataFrame(columns), context)


def _as_known_today(receipts: pd.DataFrame, context: Context) -> pd.DataFrame:
    """On a given day, later orders were not yet placed and later deliveries were still open."""
    if context.options.today is None:
        return receipts
    today = pd.Timestamp(context.options.today)
    unplaced, undelivered = (receipts[role] > today for role in ("order_date", "delivery_date"))
    if (unplaced | undelivered).any():
        context.warn(
            "Receipts dated after today ({today}): {unplaced:,} later orders were left out, "
            "and {undelivered:,} later deliveries count as still open.",
            today=str(context.options.today),
            unplaced=int(unplaced.sum()),
            undelivered=int((undelivered & ~unplaced).sum()),
        )
    known = receipts.assign(delivery_date=receipts["delivery_date"].mask(undelivered))
    return known[~unplaced].reset_index(drop=True)


def _amounts(role: str, numbers: NumberReader) -> Floats:
    values = read_price(numbers) if role == "unit_cost" else numbers.read(numbers.table[role])
    numbers.table.refuse(role, ~(values >= 0), "must be a number, 0 or more")
    return values


def _report_strangers(
    table: Table, codes: pd.Index, catalogue: Catalogue, context: Context
) -> None:
    strangers = codes[positions_in(catalogue.items, codes) < 0]
    if len(strangers):
        context.tell(
            "{file}: items not in the catalogue, whose receipts only tell about suppliers "
            "and routes: {count:,} ({examples}).",
            file=table.name,
            count=len(strangers),
            examples=some(strangers),
        )
        catalogue.report_near_miss(table, strangers, catalogue.items, False, context)
