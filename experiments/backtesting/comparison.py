"""Stock at an equal fill rate, a candidate against the baseline, with its doubt."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from experiments.backtesting.candidates import REFERENCE_TARGET
from experiments.backtesting.replay import Replay
from forecasting.arrays import ratio
from forecasting.distributions import Floats

_RESAMPLES = 400
_FIGURES = ["demand", "served", "demand_value", "served_value", "stock_value"]


@dataclass(frozen=True)
class Comparison:
    """Where two frontiers reach the same fill rate by units.

    Attributes:
        fill_rate: That fill rate.
        stock_ratio: The candidate's stock over the baseline's; NaN if either is never there.
        low: With `high`, the ratio's 95% bootstrap interval over items.
        bounded: The curve starts above the fill rate, so its least stock stands in for it.
        value_fill_rate: The candidate's fill rate by value at that point.
    """

    candidate: str
    fill_rate: float
    stock_ratio: float
    low: float
    high: float
    bounded: bool
    value_fill_rate: float
    baseline_value_fill_rate: float


def compare(rival: Replay, baseline: Replay, seed: int) -> Comparison:
    """Compare at the baseline's fill rate for its target; a rival with no sweep, at its own."""
    if rival.swept:
        point, curve = baseline.swept[baseline.candidate.target or REFERENCE_TARGET], rival.swept
    else:
        point, curve = rival.configured, baseline.swept
    sums = _resampled([point, *curve.values()], np.random.default_rng(seed))
    demand, served, demand_value, served_value, stock = sums
    fill, value_fill = ratio(served, demand, np.nan), ratio(served_value, demand_value, np.nan)
    stocks = [stock[:, 0], _along(fill, stock)]
    value_fills = [value_fill[0, 0], _along(fill[:1], value_fill[:1])[0]]
    own, other = (1, 0) if rival.swept else (0, 1)
    ratios = ratio(stocks[own], stocks[other], np.nan)
    known = ratios[1:][np.isfinite(ratios[1:])]
    enough = np.isfinite(ratios[0]) and len(known) and len(point) > 1
    low, high = np.quantile(known, [0.025, 0.975]) if enough else (np.nan, np.nan)
    return Comparison(
        candidate=rival.candidate.name,
        fill_rate=float(fill[0, 0]),
        stock_ratio=float(ratios[0]),
        low=float(low),
        high=float(high),
        bounded=bool(fill[0, 0] < fill[0, 1:].min()),
        value_fill_rate=float(value_fills[own]),
        baseline_value_fill_rate=float(value_fills[other]),
    )


def _resampled(runs: list[pd.DataFrame], rng: np.random.Generator) -> Floats:
    """Totals by figure, sample and run. The first sample is the catalogue as it is."""
    by_item = np.nan_to_num(np.hstack([run[_FIGURES].to_numpy() for run in runs]))
    n_items = len(by_item)
    draws = (rng.integers(n_items, size=n_items) for _ in range(_RESAMPLES))
    totals = [by_item.sum(axis=0), *(np.bincount(d, minlength=n_items) @ by_item for d in draws)]
    return np.reshape(totals, (len(totals), len(runs), len(_FIGURES))).transpose(2, 0, 1)


def _along(fill: Floats, figure: Floats) -> Floats:
    """In each sample, the figure where the curve first reaches the fill rate of column 0."""
    goal, fills, figures = fill[:, 0], fill[:, 1:], figure[:, 1:]
    reached = fills >= goal[:, None]
    rows, after = np.arange(len(goal)), reached.argmax(axis=1)
    before = np.maximum(after - 1, 0)
    part = ratio(goal - fills[rows, before], fills[rows, after] - fills[rows, before])
    between = figures[rows, before] + part * (figures[rows, after] - figures[rows, before])
    return np.where(reached.any(axis=1), between, np.nan)
