"""Prices and holding costs, as money for one unit."""

import re

import numpy as np

from forecasting.distributions import Floats
from forecasting.errors import InputError
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.context import quoted, some

_PRICE_UNITS = (1, 10, 100, 1000, 10_000)


def read_price(numbers: NumberReader) -> Floats:
    """Of one unit, though SAP quotes small parts by the hundred."""
    table, context = numbers.table, numbers.context
    prices = numbers.read(table["unit_cost"])
    currencies = table["currency"].strings().dropna().unique() if "currency" in table else []
    if len(currencies) > 1:
        context.warn(
            "{file}: prices in different currencies were taken as they stand ({examples}).",
            file=table.name,
            examples=some(currencies),
        )
    units = numbers.read_if_numbers(table["price_unit"]) if "price_unit" in table else None
    if units is None or not (units > 1).any():
        return prices
    if not np.isin(units[units > 0], _PRICE_UNITS).all():
        name = table["price_unit"].name
        raise InputError(
            f"{table.name}: column {quoted(name)} may be a price, or the number of units that a "
            f'price is for. If it is the price, use --column "unit_cost={name}". '
            "Else divide the prices by it, or leave it aside with --column price_unit="
        )
    context.tell(
        "{file}: prices divided by their {column}: {count:,}.",
        file=table.name,
        column=quoted(table["price_unit"].name),
        count=int((units > 1).sum()),
    )
    return prices / np.fmax(units, 1)


def read_holding_cost(numbers: NumberReader) -> Floats:
    """In money, also where it is written as a percentage of the price."""
    table, column = numbers.table, numbers.table["holding_cost"]
    marked = column.spread(column.matches("%"))
    in_heading = re.search(r"(?i)%|pct|percent", column.name)
    if not (in_heading or marked.any()):
        return numbers.read(column)
    shares = numbers.read(column, percent=True)
    prices = read_price(numbers) if "unit_cost" in table else np.full(len(table), np.nan)
    unclear = ~marked & (shares > 0) & ((shares < 1) | (not in_heading))
    table.refuse("holding_cost", unclear, "may or may not be a percentage. Write it like 25%")
    unpriced = (shares > 0) & np.isnan(prices)
    table.refuse("holding_cost", unpriced, "is a share of a price that is not given. Add unit_cost")
    return np.where(marked, shares, shares / 100) * prices
