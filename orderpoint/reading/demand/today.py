"""Where a history stops: what is dated after the day of the plan has not happened yet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.calendar import Dates
from forecasting.errors import InputError
from orderpoint.reading.context import Context
from orderpoint.reading.demand.lines import Lines, distinct_days, place_of_day
from orderpoint.reading.periods import today_of


@dataclass(frozen=True)
class Cutoff:
    """The day by which a period of history must be over.

    Attributes:
        day: None for a history that lies in the future, and is taken as it is.
        next_record: The first date after it, if the records run on with no unusual pause.
            The quiet days just before the cutoff are then known to have had no demand.
    """

    day: np.datetime64 | None
    next_record: np.datetime64 | None = None


def until_today(parts: Sequence[Lines], context: Context) -> tuple[list[Lines], Cutoff]:
    """The lines up to `--today`, or else up to the real date."""
    days = distinct_days(parts)
    later = [part.days[part.day_codes] for part in parts] if days[-1] > today_of(context) else []
    if not later:
        return list(parts), Cutoff(today_of(context))
    # A sheet may be laid out with zeros for the rest of the year, which say nothing.
    dated = np.concatenate(later)
    moved = np.concatenate([np.nan_to_num(part.quantity, posinf=0) != 0 for part in parts])
    today = last_day(dated[moved] if moved.any() else dated, context)
    if today is None:
        return list(parts), Cutoff(None)
    past, first = days[days <= today], days[days > today][0]
    if not len(past):
        raise InputError(f"The history begins on {first}, after today ({today}). Check --today.")
    report_later(dated[dated > today], today, place_of_day(parts, first), context)
    longest_pause = np.diff(past).astype(np.int64).max(initial=0)
    runs_on = context.options.today is not None and first <= past[-1] + longest_pause
    kept = [part.on_days(part.days <= today) for part in parts if part.days.min() <= today]
    return kept, Cutoff(today, first if runs_on else None)


def last_day(dated: Dates, context: Context) -> np.datetime64 | None:
    """Today; or None if it was not given and most of these dates are after the real one."""
    today = today_of(context)
    if context.options.today is not None or np.count_nonzero(dated > today) <= len(dated) / 2:
        return today
    context.warn(
        "Most of the history is dated after today ({today}), up to {last}, and was taken as it "
        "is. Check its dates, or set the day with --today.",
        today=str(today),
        last=str(dated.max()),
    )
    return None


def report_later(dated: Dates, today: np.datetime64, place: str, context: Context) -> None:
    context.warn(
        "Quantities dated after today ({today}) were left out: {count:,}, from {first} ({place}). "
        "Give demand that is known ahead with --future.",
        today=str(today),
        count=len(dated),
        first=str(dated.min()),
        place=place,
    )
