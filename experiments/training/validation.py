"""Score a model from rolling origins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.base import clone

from forecasting.calendar import Calendar
from forecasting.distributions import Floats
from forecasting.errors import InputError
from forecasting.evaluation import scoring
from forecasting.forecaster import Forecaster
from forecasting.panel import DemandPanel

LEVELS = (0.8, 0.9, 0.95, 0.99)
LEAST_HISTORY = 2
_MOST_ORIGINS = 6


@dataclass(frozen=True)
class ValidationSplit:
    """Forecast the totals over `horizons` from origins between `start` and the panel's end."""

    panel: DemandPanel
    start: int
    horizons: Sequence[int]

    @classmethod
    def of_last(cls, periods: int | None, panel: DemandPanel, horizons: Sequence[int]) -> Self:
        """By default the last year, or the last third of a shorter history."""
        length, year = panel.n_periods, round(panel.calendar.period.per_year)
        periods = periods or max(min(length // 3, year), 1)
        if length - periods < LEAST_HISTORY:
            raise InputError(
                f"{length} periods are too few to judge a model on {periods} and learn from at "
                f"least {LEAST_HISTORY} before them. Lower --test-periods or add history."
            )
        fitting = sorted({min(horizon, periods) for horizon in horizons})
        return cls(panel, length - periods, fitting)

    @property
    def origins(self) -> list[int]:
        last = self.panel.n_periods - min(self.horizons)
        return sorted(
            set(np.linspace(self.start, last, _MOST_ORIGINS).round().astype(int).tolist())
        )


@dataclass(frozen=True)
class Validation:
    """How a model did on a validation split.

    Attributes:
        scores: `pinball`, `calibration_miss`, `bias`, `rmsse` and `coverage_q0.8` ..., each as in a
            backtest. They are NaN if no demand could be sample.
    """

    periods: str
    horizons: Sequence[int]
    scores: dict[str, float]

    @property
    def pinball(self) -> float:
        return self.scores["pinball"]


def validate(model: Forecaster, split: ValidationSplit, *, fits: int = 3) -> Validation:
    """Score a model that is fitted afresh `fits` times; with 0, the fitted model as it is."""
    refits = {part[0] for part in np.array_split(split.origins, fits) if len(part)} if fits else ()
    forecasts: list[tuple[Floats, ...]] = []
    for origin in split.origins:
        if origin in refits:
            model = clone(model).fit(split.panel.until(origin))
        forecasts += _forecasts(model, split, origin)
    scores = _scores(*map(np.concatenate, zip(*forecasts, strict=True)))
    return Validation(dates(split.panel.calendar, split.start), split.horizons, scores)


def dates(calendar: Calendar, start: int) -> str:
    """The first and the last day of the periods from `start` on."""
    return f"{calendar.dates[start]} to {calendar.end - 1}"


def _forecasts(
    model: Forecaster, split: ValidationSplit, origin: int
) -> Iterator[tuple[Floats, ...]]:
    history = split.panel.until(origin)
    outlook = model.outlook(history)
    spread, naive_error = history.moments()[1], scoring.naive_scale(history)
    for horizon in split.horizons:
        if origin + horizon <= split.panel.n_periods:
            total = outlook.total(np.full(history.n_items, float(horizon)))
            actual, root = scoring.actual_totals(split.panel, origin, horizon), np.sqrt(horizon)
            yield actual, total.mean, total.quantile([LEVELS]), spread * root, naive_error * root


def _scores(
    actual: Floats, mean: Floats, quantiles: Floats, spread: Floats, naive_error: Floats
) -> dict[str, float]:
    misses = scoring.calibration(actual, quantiles, LEVELS)
    return {
        "pinball": scoring.pinball(actual, quantiles, LEVELS, spread),
        "calibration_miss": float(np.abs(misses).max()),
        "bias": scoring.bias(actual, mean),
        "rmsse": scoring.rmsse(actual, mean, naive_error),
        **{f"coverage_q{q}": float(q + miss) for q, miss in zip(LEVELS, misses, strict=True)},
    }
