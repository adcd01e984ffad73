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
class StockRatio:
    """A candidate's stock over the baseline's, where both reach the same fill rate.

    Attributes:
        ratio: NaN if either is never there.
        low: With `high`, the ratio's 95% bootstrap interval over items.
        bounded: The candidate's curve starts above that fill rate, so the ratio is at most this.
    """

    ratio: float
    low: float
    high: float
    bounded: bool


@dataclass(frozen=True)
class Comparison:
    """Stock at an equal fill rate by units, and at an equal one by value.

    Attributes:
        fill_rate: The one by units.
        value_fill_rate: The candidate's fill rate by value at that point.
    """

    candidate: str
    by_units: StockRatio
    by_value: StockRatio
    fill_rate: float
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
    at_point, on_curve = float(value_fill[0, 0]), float(_along(fill[:1], value_fill[:1])[0])
    return Comparison(
        candidate=rival.candidate.name,
        by_units=_stock_ratio(fill, stock, swept=bool(rival.swept)),
        by_value=_stock_ratio(value_fill, stock, swept=bool(rival.swept)),
        fill_rate=float(fill[0, 0]),
        value_fill_rate=on_curve if rival.swept else at_point,
        baseline_value_fill_rate=at_point if rival.swept else on_curve,
    )


def _stock_ratio(fill: Floats, stock: Floats, *, swept: bool) -> StockRatio:
    """The curve is the rival's if that was swept, and else the baseline's."""
    at_point, on_curve = stock[:, 0], _along(fill, stock)
    bounded = fill[:, 0] < fill[:, 1:].min(axis=1)
    if swept:
        ratios = ratio(on_curve, at_point, np.nan)
    else:
        # Below the baseline's curve, its least stock would flatter the rival.
        ratios = np.where(bounded, np.nan, ratio(at_point, on_curve, np.nan))
    known = ratios[1:][np.isfinite(ratios[1:])]
    enough = np.isfinite(ratios[0]) and len(known)
    low, high = np.quantile(known, [0.025, 0.975]) if enough else (np.nan, np.nan)
    return StockRatio(float(ratios[0]), float(low), float(high), bool(bounded[0]))


def _resampled(runs: list[pd.DataFrame], rng: np.random.Generator) -> Floats:
    """Totals by figure, sample and run. The first sample is the catalogue as it is."""
    by_item = np.nan_to_num(np.hstack([run[_FIGURES].to_numpy() for run in runs]))
    n_items = len(by_item)
    draws = (rng.integers(n_items, size=n_items) for _ in range(_RESAMPLES if n_items > 1 else 0))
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
