"""The tables about buying: open orders, past receipts and price breaks."""

import numpy as np
import pandas as pd

from experiments.notes import Note
from forecasting.calendar import Calendar
from forecasting.distributions import Floats
from orderpoint.reading import limits
from orderpoint.reading.cells.codes import positions_in, read_codes
from orderpoint.reading.cells.dates import read_days
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, some
from orderpoint.reading.side_tables.catalogue import Catalogue
from orderpoint.reading.side_tables.item_numbers import refuse

_RECEIPT_DATES = ("order_date", "delivery_date", "promised_date")


def read_open_orders(
    table: Table, catalogue: Catalogue, calendar: Calendar, context: Context
) -> pd.DataFrame:
    role = "open_quantity" if "open_quantity" in table else "quantity"
    quantity = _amounts(role, NumberReader(table, context))
    due = read_days(table["due"], context).by_row
    too_late = due > calendar.end + 365 * limits.YEARS_AHEAD
    refuse(table, "due", too_late, f"is over {limits.YEARS_AHEAD} years ahead. Correct its year")
    if (undated := np.isnat(due)).any():
        due = np.where(undated, calendar.end, due)
        context.tell(
            Note(
                "Open orders with no due date, counted as due now: {count:,}, "
                "the first at {place}.",
                {"count": int(undated.sum()), "place": table.places(int(undated.argmax()))},
                warning=True,
            )
        )
    rows, positions = catalogue.join(table, context, every_store=False)
    orders = {"item": catalogue.items[positions], "due": due[rows], "quantity": quantity[rows]}
    return pd.DataFrame(orders).sort_values(list(orders), ignore_index=True)


def read_price_breaks(table: Table, catalogue: Catalogue, context: Context) -> pd.DataFrame:
    numbers = NumberReader(table, context)
    terms = pd.DataFrame({role: _amounts(role, numbers) for role in ("min_quantity", "unit_cost")})
    rows, positions = catalogue.join(table, context, every_store=True)
    breaks = terms.iloc[rows].assign(item=catalogue.items[positions]).drop_duplicates()
    clashing = breaks.index[breaks.duplicated(["item", "min_quantity"])]
    refuse(table, "unit_cost", terms.index.isin(clashing), "is a second price for that quantity")
    names = ["item", "min_quantity", "unit_cost"]
    return breaks[names].sort_values(names, ignore_index=True)


def read_receipts(table: Table, catalogue: Catalogue, context: Context) -> pd.DataFrame:
    """Impossible dates and other items' orders stay: the lead-time model deals with them."""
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
    columns |= {
        role: numbers.read(table[role]) for role in ("unit_cost", "quantity") if role in table
    }
    return pd.DataFrame(columns)


def _amounts(role: str, numbers: NumberReader) -> Floats:
    values = numbers.read(numbers.table[role])
    refuse(numbers.table, role, ~(values >= 0), "must be a number, 0 or more")
    return values


def _report_strangers(
    table: Table, codes: pd.Index, catalogue: Catalogue, context: Context
) -> None:
    strangers = codes[positions_in(catalogue.items, codes) < 0]
    if len(strangers):
        context.tell(
            Note(
                "{file}: items not in the catalogue, whose receipts only tell about suppliers "
                "and routes: {count:,} ({examples}).",
                {"file": table.name, "count": len(strangers), "examples": some(strangers)},
            )
        )
        catalogue.report_near_miss(table, strangers, catalogue.items, False, context)
