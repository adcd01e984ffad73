"""Scores of forecasts of total demand. An actual total of NaN is unknown, and is skipped."""

import numpy as np
from numpy.typing import ArrayLike

from forecasting.arrays import ratio, running_sums, window_sums
from forecasting.distributions import Floats
from forecasting.panel import DemandPanel


def actual_totals(panel: DemandPanel, origin: int, horizon: ArrayLike) -> Floats:
    """Each item's demand over whole periods from `origin`; NaN unless all were observed."""
    rows, stop = np.arange(panel.n_items), origin + np.asarray(horizon).astype(np.intp)
    seen = window_sums(running_sums(panel.observed), rows, origin, stop)
    total = window_sums(running_sums(panel.quantity), rows, origin, stop)
    return np.where(seen == stop - origin, total, np.nan)


def pinball(actual: Floats, quantiles: Floats, levels: ArrayLike, scale: ArrayLike = 1.0) -> float:
    """The mean pinball loss, each item divided by its `scale`; items of scale 0 are skipped.

    `quantiles` has one row an item and one column a level.

    >>> pinball(np.array([10.0]), np.array([[6.0]]), [0.75])
    3.0
    """
    error, levels = actual[:, None] - quantiles, np.asarray(levels)
    loss = np.maximum(levels * error, (levels - 1) * error).mean(axis=1)
    return _mean(ratio(loss, scale, np.nan))


def coverage(actual: Floats, quantiles: Floats) -> tuple[Floats, Floats]:
    """For each level, the share of totals below its quantile, and the share at or below it."""
    known = ~np.isnan(actual)
    total, level = actual[known, None], quantiles[known]
    below, within = (total < level).sum(axis=0), (total <= level).sum(axis=0)
    return ratio(below, known.sum(), np.nan), ratio(within, known.sum(), np.nan)


def calibration(actual: Floats, quantiles: Floats, levels: ArrayLike) -> Floats:
    """For each level, delivered less promised coverage: negative where quantiles are too low.

    Demand is discrete, so a level is met when it lies between the two shares of `coverage`.
    """
    return np.clip(levels, *coverage(actual, quantiles)) - np.asarray(levels)


def bias(actual: Floats, mean: Floats) -> float:
    """Forecast over actual demand, less 1: positive when too much was forecast."""
    known = ~np.isnan(actual)
    return float(ratio(mean[known].sum(), actual[known].sum(), np.nan) - 1)


def rmsse(actual: Floats, mean: Floats, scale: ArrayLike) -> float:
    """The root mean squared error, each item divided by its `scale`; 0 skips the item."""
    return float(np.sqrt(_mean(ratio(actual - mean, scale, np.nan) ** 2)))


def naive_scale(history: DemandPanel) -> Floats:
    """The usual scale of RMSSE: each item's root mean squared change from period to period."""
    pairs = history.observed[:, 1:] & history.observed[:, :-1]
    squares = (np.diff(history.quantity, axis=1) ** 2).sum(axis=1, where=pairs)
    return np.sqrt(ratio(squares, pairs.sum(axis=1)))


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan
