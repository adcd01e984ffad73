"""A first or last period that the history covers only in part would look like a fall in demand."""

import numpy as np

from forecasting.calendar import Calendar, Dates, Period
from forecasting.errors import InputError
from orderpoint.reading.context import Context

_BY_CHANCE = 0.1
_FORGIVEN_SHARE = 0.07  # one holiday in a month, but no working day of a week


def whole_periods(calendar: Calendar, own: Calendar, days: Dates, context: Context) -> Calendar:
    """`calendar` without the ends that a history recorded in `own` on `days` cuts short."""
    ends = {0: (calendar.start, own.start), calendar.length - 1: (own.end, calendar.end)}
    if calendar.length == 1:
        gaps = {
            0: np.setdiff1d(np.arange(calendar.start, calendar.end), np.arange(own.start, own.end))
        }
    else:
        gaps = {index: np.arange(*bounds) for index, bounds in ends.items()}
    partial = [i for i, gap in gaps.items() if _is_cut(gap, calendar.period, own, days)]
    drop = context.options.partial_periods == "drop"
    for index, gap in gaps.items():
        values = {"start": str(calendar.date_of([index])[0]), "days": len(gap)}
        if index in partial and drop:
            context.tell(
                "Left out the period from {start}, as the history misses {days} of its days. "
                "--partial-periods keep counts it.",
                **values,
            )
        elif len(gap):
            (context.tell if len(gap) > calendar.period.days / 4 else context.record)(
                "The period from {start} counts as whole, "
                "though the history misses {days} of its days.",
                **values,
            )
    if not drop:
        return calendar
    if len(partial) == calendar.length:
        raise InputError(
            f"The history, {days[0]} to {days[-1]}, covers no whole {calendar.period}. "
            "Choose a shorter --period, or use --partial-periods keep."
        )
    start = calendar.date_of([int(0 in partial)])[0]
    return Calendar(calendar.period, start, calendar.length - len(partial))


def _is_cut(gap: Dates, period: Period, own: Calendar, days: Dates) -> bool:
    """Whether the days beyond the history are more than a weekend, a holiday or a usual lull."""
    if not len(gap):
        return False
    if own.period != Period.DAY:
        return len(gap) >= own.period.days - 3 * (own.period != Period.WEEK)
    weekdays = [np.bincount(d.astype(np.int64) % 7, minlength=7) for d in (days, own.dates, gap)]
    active, seen, missed = weekdays
    chance = np.where(seen > 0, active / np.maximum(seen, 1), len(days) / own.length)
    if missed @ chance <= _FORGIVEN_SHARE * chance.mean() * period.days:
        return False
    longest_lull = np.diff(days).astype(np.int64).max(initial=1) - 1
    return bool(np.prod((1 - chance) ** missed) < _BY_CHANCE or len(gap) > longest_lull)
