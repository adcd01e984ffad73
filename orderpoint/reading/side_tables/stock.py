"""The stock that can be used, from the figures that a system keeps beside it."""

import numpy as np

from forecasting.distributions import Flags, Floats
from orderpoint.reading.cells.dates import read_days
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.periods import today_of
from orderpoint.reading.roles.guard import mark

_ABSURD_STOCK = 1e9


def read_stock(numbers: NumberReader, held_back: Flags) -> dict[str, Floats]:
    """For each row, `on_hand` less what is blocked or expired, `reserved` and `in_inspection`.

    Args:
        held_back: The rows whose whole stock is blocked.
    """
    table, context = numbers.table, numbers.context
    reserved, blocked, available, inspected = (
        _sum(role, numbers) for role in ("reserved", "blocked_stock", "available", "in_inspection")
    )
    reserved, stock = np.abs(reserved), {}
    if "unrestricted" in table:  # what is blocked or in inspection is no part of it
        on_hand = _sum("unrestricted", numbers)
        stock = {"in_inspection": inspected} if "in_inspection" in table else {}
    elif total := table.having("on_hand", "closing_stock"):
        physical = numbers.read(total[0])
        on_hand = physical - np.minimum(np.abs(np.nan_to_num(blocked)), physical.clip(0))
        _report_unusable(physical - on_hand, numbers)
    elif "available" in table:
        on_hand = available + np.nan_to_num(reserved)
    else:
        for column in table.having("blocked_stock", "in_inspection"):
            mark(column, table, context, "unused", "no stock on hand beside it", "on_hand")
        return {"reserved": reserved} if "reserved" in table else {}
    spoken_for = on_hand - available  # by orders, holds or anything else that is not listed
    reserved = np.fmax(reserved, np.where(spoken_for > 0, spoken_for, np.nan))
    on_hand = np.where(np.isnan(on_hand), available + np.nan_to_num(reserved), on_hand)
    unusable = (held_back | _expired(numbers)) & (on_hand > 0)
    _report_unusable(on_hand * unusable, numbers)
    _report_absurd(on_hand, numbers)
    stock["on_hand"] = np.where(unusable, 0, on_hand)
    if "reserved" in table or (reserved > 0).any():
        stock["reserved"] = reserved
    if (reserved > 0).any():
        context.tell(
            "{file}: rows with stock that is reserved or not available, which counts as owed: "
            "{count:,}.",
            file=table.name,
            count=int((reserved > 0).sum()),
        )
    return stock


def _sum(role: str, numbers: NumberReader) -> Floats:
    """Over all of a role's columns; NaN where none has a figure."""
    figures = [numbers.read(column) for column in numbers.table.having(role)]
    if not figures:
        return np.full(len(numbers.table), np.nan)
    return np.where(np.isnan(figures).all(axis=0), np.nan, np.nansum(figures, axis=0))


def _expired(numbers: NumberReader) -> Flags:
    table, context = numbers.table, numbers.context
    if "expiry_date" not in table:
        return np.zeros(len(table), dtype=bool)
    return read_days(table["expiry_date"], context, far=True).by_row < today_of(context)


def _report_unusable(amounts: Floats, numbers: NumberReader) -> None:
    if (amounts > 0).any():
        numbers.context.tell(
            "{file}: rows with blocked or expired stock, which does not count: {count:,}, "
            "the first at {place}.",
            file=numbers.table.name,
            count=int((amounts > 0).sum()),
            place=numbers.table.places.first(amounts > 0),
        )


def _report_absurd(on_hand: Floats, numbers: NumberReader) -> None:
    if (absurd := on_hand >= _ABSURD_STOCK).any():
        numbers.context.warn(
            "Stock figures that look like typing errors: {count:,}, such as {amount} ({place}).",
            count=int(absurd.sum()),
            amount=f"{on_hand[absurd][0]:.15g}",
            place=numbers.table.places.first(absurd),
        )
