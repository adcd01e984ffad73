"""From lines to the matrices of a panel: what is zero, what is unknown, and what was netted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecasting.calendar import Calendar, Period
from forecasting.distributions import Flags, Floats
from forecasting.errors import InputError
from orderpoint.reading import limits
from orderpoint.reading.context import Context, some
from orderpoint.reading.demand.grid import Grid
from orderpoint.reading.demand.lines import Lines, distinct_days, place_of_day

_WRITTEN_ZEROS_SHARE = 0.01


@dataclass
class _Counts:
    lines: int = 0
    zeros: int = 0
    empty: int = 0
    not_known: int = 0
    returns: int = 0


@dataclass(frozen=True)
class DemandMatrix:
    """Items by periods; whether the file writes a 0 for no demand; the largest quantity."""

    quantity: Floats
    observed: Flags
    writes_zeros: bool
    largest: float


def refuse_oversize(parts: Sequence[Lines], n_items: int, calendar: Calendar) -> None:
    if n_items * calendar.length > limits.PANEL_CELLS:
        first, last = distinct_days(parts)[[0, -1]]
        raise InputError(
            f"{n_items:,} items by {calendar.length:,} {calendar.period}s is past the limit of "
            f"{limits.PANEL_CELLS:,} cells. The history runs from {first} "
            f"({place_of_day(parts, first)}) to {last} ({place_of_day(parts, last)}). "
            "Check those dates, choose a longer --period, or split the catalogue."
        )


def sum_lines(
    parts: Sequence[Lines],
    grids: Sequence[Grid],
    items: pd.Index,
    calendar: Calendar,
    context: Context,
) -> DemandMatrix:
    shape = len(items), calendar.length
    quantity = np.zeros(shape[0] * shape[1])
    filled, empty, not_known, out_of_stock = (np.zeros(len(quantity), bool) for _ in range(4))
    counts = _Counts()
    for part, grid in zip(parts, grids, strict=True):
        for lines, cells in grid.batches(calendar.length):
            amounts = part.quantity[lines]
            counts.lines += len(cells)
            counts.zeros += int(np.count_nonzero(amounts == 0))
            counts.returns += int(np.count_nonzero(amounts < 0))
            filled[cells] = True
            if not np.isfinite(amounts).all():
                empty[cells[np.isnan(amounts)]] = not_known[cells[np.isinf(amounts)]] = True
                counts.empty += int(np.isnan(amounts).sum())
                counts.not_known += int(np.isinf(amounts).sum())
                amounts = np.nan_to_num(amounts, posinf=0)
            np.add.at(quantity, cells, amounts)
            if part.out_of_stock is not None:
                out_of_stock[cells[part.out_of_stock[lines]]] = True
    n_filled = int(np.count_nonzero(filled))
    if counts.lines > n_filled:
        quantity.round(9, out=quantity)  # so that the order of the rows leaves no trace
    _net_returns(quantity, counts.returns, context)
    absent = len(quantity) - n_filled
    ledger = any(part.ledger for part in parts)
    writes_zeros = not ledger and counts.zeros > _WRITTEN_ZEROS_SHARE * (counts.empty + absent)
    unknown = _unknown_cells(empty, not_known, counts, writes_zeros, context)
    if len(distinct_days(parts)) <= calendar.length and not (
        ledger and calendar.period == Period.DAY
    ):
        _report_shared_cells(counts.lines - n_filled, ledger, context)
    _report_gaps(absent, int(np.count_nonzero(out_of_stock)), context)
    observed = ~(unknown | out_of_stock).reshape(shape)
    peaks = quantity.reshape(shape).max(axis=0)
    _report_empty_periods(quantity, peaks, observed, calendar, context)
    return DemandMatrix(quantity.reshape(shape), observed, writes_zeros, peaks.max())


def _net_returns(quantity: Floats, returns: int, context: Context) -> None:
    if not returns:
        return
    below_zero = int(np.count_nonzero(quantity < 0))
    quantity[quantity <= 0] = 0
    context.tell(
        "Returns netted within their period: {count:,}. "
        "Totals below zero that were set to 0: {below_zero:,}.",
        count=returns,
        below_zero=below_zero,
    )


def _unknown_cells(
    empty: Flags, not_known: Flags, counts: _Counts, writes_zeros: bool, context: Context
) -> Flags:
    asked = context.options.blank
    meaning = asked or context.options.expect.get("meaning of an empty quantity")
    empty_is_unknown = meaning == "unknown" or (meaning is None and writes_zeros)
    if counts.empty:
        context.decisions["meaning of an empty quantity"] = (
            "unknown" if empty_is_unknown else "zero"
        )
    n_unknown = counts.empty * empty_is_unknown + counts.not_known * (asked != "zero")
    if n_unknown:
        context.tell(
            "Empty quantities read as unknown: {count:,}. --blank zero reads them as 0.",
            count=n_unknown,
        )
    if n_zero := counts.empty + counts.not_known - n_unknown:
        context.tell(
            "Empty quantities read as 0: {count:,}. --blank unknown leaves them out.", count=n_zero
        )
    if empty_is_unknown:
        not_known |= empty
    return not_known & (asked != "zero")


def _report_shared_cells(count: int, ledger: bool, context: Context) -> None:
    if count and context.options.stores != "merge":
        (context.tell if ledger else context.warn)(
            "Quantities added to another of the same item and date: {count:,}. "
            "If a second column tells the items apart, use --column item=FIRST+SECOND.",
            count=count,
        )


def _report_gaps(absent: int, out_of_stock: int, context: Context) -> None:
    if absent:
        context.record("Item-periods with no row, and so no demand: {count:,}.", count=absent)
    if out_of_stock:
        context.tell(
            "Item-periods out of stock, whose demand is not known: {count:,}.", count=out_of_stock
        )


def _report_empty_periods(
    quantity: Floats, peaks: Floats, observed: Flags, calendar: Calendar, context: Context
) -> None:
    idle = (peaks == 0) & observed.any(axis=0)
    if idle.any():
        # Among a few slow movers an idle period is no surprise.
        surprising = np.count_nonzero(quantity) >= 5 * np.count_nonzero(~idle) > 0
        (context.warn if surprising and calendar.period != Period.DAY else context.tell)(
            "Periods with no demand for any item: {count:,} of {total:,} ({dates}).",
            count=int(idle.sum()),
            total=len(idle),
            dates=some(calendar.dates[idle]),
        )
