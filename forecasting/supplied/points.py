"""Distributions as equally likely points: one rising row an item."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from forecasting.arrays import Indices, ratio
from forecasting.distributions import Floats

POINTS = 1000
POINT_EDGES: Floats = np.linspace(0, 1, POINTS + 1)
# The mean of a standard normal within each point's slice of the probability scale.
_SCORES: Floats = -np.diff(np.exp(-(ndtri(POINT_EDGES) ** 2) / 2)) * POINTS / np.sqrt(2 * np.pi)
_GOLDEN_RATIO = (1 + np.sqrt(5)) / 2


def from_quantiles(mean: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """A distribution with these quantiles, and with this mean unless it is NaN.

    Quantiles are joined by straight lines against normal scores, and the outer lines run on, so a
    normal's intervals give back that normal. A higher mean goes into the tail above the last
    quantile; for a lower one, points move towards the quantile below them.
    """
    knots = ndtri(levels)
    below = np.searchsorted(knots, _SCORES) - 1
    line = np.clip(below, 0, len(knots) - 2)
    slopes = np.diff(quantiles, axis=1) / np.diff(knots)
    points = quantiles[:, line] + slopes[:, line] * (_SCORES - knots[line])
    # Only a model that states a negative quantile is taken to allow negative demand.
    np.maximum(points, np.where(quantiles[:, :1] < 0, -np.inf, 0), out=points)

    excess = np.nan_to_num(points.mean(axis=1) - mean)
    room = (points - quantiles[:, np.maximum(below, 0)]) * (below >= 0)
    points -= room * np.clip(ratio(excess, room.mean(axis=1)), 0, 1)[:, None]
    tail = np.maximum(_SCORES - min(knots[-1], _SCORES[-2]), 0)
    return points + np.maximum(-excess, 0)[:, None] * (tail / tail.mean())


def add(first: Floats, second: Floats, correlation: float, turn: int) -> Floats:
    """The sum of two quantities that are joined by a Gaussian copula.

    Points are paired by a lattice and not at random (quasi-Monte Carlo), which leaves far less
    noise. Each `turn` shifts the lattice, so its errors do not add up.
    """
    return np.sort(first + second[:, _partners(correlation, turn)], axis=1)


def slice_means(points: Floats, edges: Floats) -> Floats:
    """The mean of each row within each slice of the probability scale."""
    count = points.shape[1]
    position = edges * count
    at = np.minimum(position.astype(np.intp), count - 1)
    below_edge = points.cumsum(axis=1)[:, at] - points[:, at] * (at + 1 - position)
    # Cancellation must not lift a slice of equal points off their value.
    means = np.diff(below_edge, axis=1) / np.diff(position)
    return np.clip(means, points[:, at[:-1]], points[:, at[1:]])


@lru_cache(maxsize=1024)
def _partners(correlation: float, turn: int) -> Indices:
    lattice = (np.arange(POINTS) * _GOLDEN_RATIO + turn * np.sqrt(2)) % 1
    own = _SCORES[lattice.argsort().argsort()]
    own -= _SCORES * (own @ _SCORES) / (_SCORES @ _SCORES)
    return (correlation * _SCORES + np.sqrt(1 - correlation**2) * own).argsort().argsort()
