"""Periods, durations, and the dates that a history's columns stand for."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from forecasting.errors import InputError

Dates = NDArray[np.datetime64]

# With no leap days, 365d, 12m and 1y are the same duration.
DAYS_PER_YEAR = 365.0


class Period(StrEnum):
    """The length of one column of a history."""

    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    QUARTER = "quarter"
    YEAR = "year"

    @property
    def days(self) -> float:
        return _DAYS[self]

    @property
    def per_year(self) -> float:
        return DAYS_PER_YEAR / self.days

    def in_periods(self, days: ArrayLike) -> NDArray[np.float64]:
        """Days as a number of periods, without the float noise that would upset a `ceil`."""
        return np.round(np.asarray(days, dtype=float) / self.days, 9)


_DAYS = {
    Period.DAY: 1.0,
    Period.WEEK: 7.0,
    Period.MONTH: DAYS_PER_YEAR / 12,
    Period.QUARTER: DAYS_PER_YEAR / 4,
    Period.YEAR: DAYS_PER_YEAR,
}
_MONTHS = {Period.MONTH: 1, Period.QUARTER: 3, Period.YEAR: 12}
_UNIT_NAMES = {
    Period.DAY: "d day days j jour jours",
    Period.WEEK: "w week weeks semaine semaines",
    Period.MONTH: "m month months mois",
    Period.QUARTER: "q quarter quarters trimestre trimestres",
    Period.YEAR: "y year years an ans",
}
_UNITS = {name: period for period, names in _UNIT_NAMES.items() for name in names.split()}
_DURATION = re.compile(r"(-?(?:\d+(?:[.,]\d+)?|\.\d+))\s*([a-z]*)")


def parse_duration(text: str) -> float:
    """The days in a duration such as `90d`, `2w`, `3m` or `1.65y`.

    >>> parse_duration("2w"), parse_duration("12m")
    (14.0, 365.0)
    """
    match = _DURATION.fullmatch(text.strip().lower())
    if match and not match[2]:
        raise InputError(f"'{text}' needs a unit: write {match[1]}d, {match[1]}w, {match[1]}m ...")
    if not match or match[2] not in _UNITS:
        raise InputError(f"'{text}' is not a duration: write it like 90d, 2w, 3m or 1.65y")
    amount = float(match[1].replace(",", "."))
    if amount < 0:
        raise InputError(f"'{text}' is negative: a duration is 0 or more")
    return amount * _UNITS[match[2]].days


@dataclass(frozen=True)
class Calendar:
    """`length` consecutive periods, the first of which begins on `start`."""

    period: Period
    start: np.datetime64
    length: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", self.start.astype("datetime64[D]"))

    @property
    def dates(self) -> Dates:
        """The first day of every period."""
        return self.date_of(np.arange(self.length))

    @property
    def end(self) -> np.datetime64:
        """The first day after the last period: "today" for a plan."""
        return self.date_of([self.length])[0]

    def date_of(self, index: ArrayLike) -> Dates:
        """The first day of the numbered periods, which may lie outside the calendar."""
        steps = np.asarray(index, dtype=np.int64)
        if self.period in _MONTHS:
            months = self.start.astype("datetime64[M]") + steps * _MONTHS[self.period]
            return months.astype("datetime64[D]")
        return self.start + steps * int(self.period.days)

    def index_of(self, dates: ArrayLike) -> NDArray[np.int64]:
        """The number of the period that holds each date; negative before the start."""
        unit, step = (
            ("M", _MONTHS[self.period]) if self.period in _MONTHS else ("D", self.period.days)
        )
        elapsed = np.asarray(dates, f"datetime64[{unit}]") - self.start.astype(
            f"datetime64[{unit}]"
        )
        return elapsed.astype(np.int64) // int(step)

    def time_of(self, dates: ArrayLike) -> NDArray[np.float64]:
        """The morning of each date, in periods since the start. Days share a period evenly.

        >>> Calendar(Period.MONTH, np.datetime64("2025-01-01"), 1).time_of(["2025-02-08"])
        array([1.25])
        """
        days = np.asarray(dates, "datetime64[D]")
        index = self.index_of(days)
        first = self.date_of(index)
        return index + (days - first) / (self.date_of(index + 1) - first)

    def day_at(self, times: ArrayLike) -> Dates:
        """The inverse of `time_of`, to the nearest day."""
        times = np.asarray(times, dtype=float)
        index = np.floor(times)
        first = self.date_of(index)
        length = (self.date_of(index + 1) - first).astype(float)
        return first + np.rint((times - index) * length).astype(np.int64)

    def until(self, length: int) -> "Calendar":
        return replace(self, length=length)
