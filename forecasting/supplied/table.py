"""One model's forecasts, for any number of items and cutoffs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from forecasting.arrays import Indices
from forecasting.calendar import Calendar, Dates
from forecasting.distributions import Floats


@dataclass(frozen=True, eq=False, repr=False)
class ForecastTable:
    """Forecasts of consecutive periods. `items` to `width` hold one value a forecast.

    Attributes:
        name: The model that made them.
        known_from: The day after the history that the forecast was made from.
        start: The first day of its first step.
        width: The numbers in each step: one a sample path, or else the mean (NaN if none was
            given) and then one a level.
        values: The numbers of every step of every forecast, end to end.
        levels: The rising levels of the quantiles; None for sample paths.
        has_cutoffs: Whether the user said when each was made.
    """

    name: str
    items: pd.Index
    known_from: Dates
    start: Dates
    steps: Indices
    width: Indices
    values: Floats
    levels: Floats | None = None
    has_cutoffs: bool = False

    def __sklearn_clone__(self) -> Self:
        """It is never changed, so copies of a forecaster share it."""
        return self

    def latest(self, items: pd.Index, calendar: Calendar) -> Indices:
        """Each item's latest forecast of the period after the calendar; -1 if it has none.

        A forecast that was made from a longer history than the calendar's is never chosen.
        """
        passed = self.steps_passed(calendar)
        known = self.known_from <= calendar.end
        usable = np.flatnonzero(known & (passed >= 0) & (passed < self.steps))
        usable = usable[np.argsort(self.known_from[usable], kind="stable")]
        usable = usable[~self.items[usable].duplicated(keep="last")]
        return np.append(usable, -1)[self.items[usable].get_indexer(items)]

    def steps_passed(self, calendar: Calendar) -> Indices:
        """How many of each forecast's steps lie within the calendar."""
        return calendar.length - calendar.index_of(self.start)

    def steps_ahead(self, chosen: Indices, calendar: Calendar) -> Iterator[tuple[Indices, Floats]]:
        """The chosen forecasts from the calendar's end on, in groups of one shape.

        Yields positions in `chosen`, and their numbers as forecasts by steps by width.
        """
        sizes = self.steps * self.width
        passed, width = self.steps_passed(calendar)[chosen], self.width[chosen]
        first, steps = (
            (sizes.cumsum() - sizes)[chosen] + passed * width,
            self.steps[chosen] - passed,
        )
        for shape in np.unique(np.column_stack([steps, width]), axis=0):
            rows = np.flatnonzero((steps == shape[0]) & (width == shape[1]))
            windows = np.lib.stride_tricks.sliding_window_view(self.values, shape.prod())
            yield rows, windows[first[rows]].reshape(-1, *shape)
