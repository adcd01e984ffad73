"""The geometry of a chart of lines, which `templates/chart.html` draws."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from orderpoint.writing.language import Language

_MOST_TICKS = 6


class Line(NamedTuple):
    """A candidate's points, in the columns `x` and `y`."""

    name: str
    colour: int
    points: pd.DataFrame


@dataclass(frozen=True)
class Axis:
    title: str
    ticks: dict[float, str]

    @classmethod
    def of_amounts(cls, title: str, values: pd.Series, language: Language) -> Self:
        """From 0, in thousands or millions where that is shorter."""
        ticks = _round_ticks(0, np.fmax(values.max(), 0) or 1)
        size, unit = next(
            (size, unit)
            for size, unit in ((1e9, "G"), (1e6, "M"), (1e3, "k"), (1, ""))
            if ticks[-1] >= 2 * size or not unit
        )
        labels = (language.format("{:,g}{}", tick / size, unit if tick else "") for tick in ticks)
        return cls(title, dict(zip(ticks, labels, strict=True)))

    @classmethod
    def of_shares(cls, title: str, values: pd.Series, language: Language) -> Self:
        """Up to 100%."""
        ticks = _round_ticks(np.fmin(values.min(), 0.95), 1)
        return cls(title, {tick: language.format("{:.0%}", tick) for tick in ticks})

    def place(self, value: float, start: float, stop: float) -> float:
        """Where a value lies on a line of pixels from `start` to `stop`."""
        low, high = min(self.ticks), max(self.ticks)
        return round(start + (stop - start) * (value - low) / (high - low), 1)


class Chart(NamedTuple):
    """`marks` are ringed points. `diagonal` draws the line on which y equals x."""

    x: Axis
    y: Axis
    lines: list[Line]
    marks: list[Line]
    diagonal: bool = False


def _round_ticks(low: float, high: float) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten that take in both ends."""
    least = (high - low) / _MOST_TICKS
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * times for times in (1, 2, 5, 10) if power * times >= least)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [step * count for count in range(first, last + 1)]
