"""What each line of a ledger does to demand and to stock, by its type or its sign."""

import numpy as np

from forecasting.distributions import Floats
from forecasting.errors import InputError
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context
from orderpoint.reading.demand.movement_types import KINDS, Kinds


def demand_of(table: Table, kinds: Kinds | None, context: Context) -> Floats:
    """Each line's demand: negative for a return, NaN if empty and infinite if marked unknown."""
    numbers = NumberReader(table, context)
    if _has_two_sides(table):
        return _as_positive(np.nan_to_num(numbers.read(table["quantity_out"])))
    column = table.having("quantity", "quantity_out")[0]
    if kinds is None:
        return demand_by_sign(numbers.read(column, not_known=np.inf), table.name, context)
    moved = _by_kind(numbers.read(column), kinds, context)
    return np.where(np.isin(kinds, [KINDS.index("issue"), KINDS.index("return")]), -moved, 0.0)


def stock_change_of(table: Table, kinds: Kinds | None, context: Context) -> Floats:
    """What each line adds to the stock; 0 if it does not count."""
    numbers = NumberReader(table, context)
    if "quantity" not in table:
        received, issued = (
            _as_positive(np.nan_to_num(numbers.read(table[role]))) if role in table else 0.0
            for role in ("quantity_in", "quantity_out")
        )
        return np.asarray(received - issued)
    quantity = numbers.read(table["quantity"])
    table.refuse("quantity", np.isnan(quantity), "is no quantity. Fill it in, or delete the row")
    if kinds is None:
        return -quantity if context.options.issue_sign == "positive" else quantity
    transfers = kinds == KINDS.index("transfer")
    if transfers.any() and not (quantity < 0).any():
        raise InputError(
            f"{table.places.first(transfers)}: the quantity has no sign, so this transfer "
            "or adjustment could go either way. Say which with --movement TYPE=receipt or removal."
        )
    return _by_kind(quantity, kinds, context)


def demand_by_sign(quantity: Floats, name: str, context: Context) -> Floats:
    """Negative lines are returns among sales, or else issues among receipts."""
    sign = context.options.issue_sign
    negative = quantity < 0
    if sign == "positive" or (sign is None and not negative.any()):
        return quantity
    positive = (quantity > 0) & np.isfinite(quantity)
    if sign is None and positive.any():
        many = negative.sum() >= max(2, positive.sum() / 3)
        heavy = -quantity[negative].sum() >= quantity[positive].sum() / 2
        if negative.sum() <= positive.sum() and not (many and heavy):
            return quantity
        raise InputError(
            f"{name} has {negative.sum():,} negative and {positive.sum():,} positive quantities "
            "and no movement types. Use --issue-sign negative if the negative ones are issues and "
            "the others receipts, or --issue-sign positive if the negative ones are returns."
        )
    context.tell(
        "{file}: {issues:,} negative quantities were read as issues, "
        "and {receipts:,} positive ones as receipts, which are not demand.",
        file=name,
        issues=int(negative.sum()),
        receipts=int(positive.sum()),
    )
    return np.where(negative, -quantity, np.where(positive, 0.0, quantity))


def _has_two_sides(table: Table) -> bool:
    """Whether issues and receipts have a column each."""
    return "quantity_out" in table and "quantity_in" in table and "quantity" not in table


def _as_positive(quantity: Floats) -> Floats:
    """With the usual sign as plus, so that a line of the other sign stays a correction."""
    balance = np.nansum(np.sign(quantity)) or np.nansum(quantity)
    return -quantity if balance < 0 else quantity


def _by_kind(quantity: Floats, kinds: Kinds, context: Context) -> Floats:
    """The change in stock, whether or not the ledger signs its quantities."""
    change = np.where(kinds == KINDS.index("transfer"), quantity, 0.0)
    for kind, direction in (("issue", -1), ("return", 1), ("receipt", 1), ("removal", -1)):
        lines = kinds == KINDS.index(kind)
        change[lines] = direction * _as_positive(quantity[lines])
    if sign := context.options.issue_sign:
        issues = kinds == KINDS.index("issue")
        change[issues] = quantity[issues] * (1 if sign == "negative" else -1)
    return change
