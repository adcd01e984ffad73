"""The shape of a positive total around its mean, from narrow and even to wide and skewed."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammainc, gammaincinv, ndtr, ndtri

from forecasting.distributions import EDGES, WEIGHTS, Floats, slice_means

_ROWS_A_KNOT = 2000
_MOST_KNOTS = 10
# An observed tail counts as much as the standard one once this many errors lie in it.
_ERRORS_FOR_HALF_CREDIBILITY = 8
# A slice is smoothed over about this many errors beyond it.
_ERRORS_A_NEIGHBOURHOOD = 2000
# At 1.5 times the widest spread seen, the widest shape is raised to this power.
_WIDENING = 1.15


@dataclass(frozen=True, eq=False)
class Shapes:
    """Distributions with mean 1, as slice means: one row of `table` for each rising knot."""

    knots: Floats
    table: Floats

    def at(self, spread: Floats) -> Floats:
        """One row for each spread, interpolated between the knots."""
        position = np.interp(spread, self.knots, np.arange(len(self.knots)))
        below = np.minimum(position.astype(np.intp), len(self.knots) - 2)
        rows = np.diff(self.table, axis=0)[below]
        rows *= (position - below)[:, None]
        rows += self.table[below]
        return rows

    @classmethod
    def learn(cls, ratios: Floats, spread: Floats, weight: Floats) -> "Shapes":
        """Tabulate actual over predicted totals, in groups of like predicted spread."""
        count = int(np.clip(len(ratios) // _ROWS_A_KNOT, 1, _MOST_KNOTS))
        groups = np.array_split(np.argsort(spread, kind="stable"), count)
        knots = np.array([np.average(spread[rows], weights=weight[rows]) for rows in groups])
        knots = np.maximum.accumulate(knots) + 1e-9 * np.arange(1, count + 1)
        seen = np.array([_observed_shape(ratios[rows], weight[rows], count) for rows in groups])
        table = _smoothed_across(seen, knots, len(ratios) / count)
        table = _with_mean_1(np.vstack([np.ones_like(WEIGHTS), table, table[-1] ** _WIDENING]))
        return cls(np.array([0, *knots, 1.5 * knots[-1]]), table)


@cache
def standard_shapes() -> Shapes:
    """Halfway between a gamma and a lognormal, by coefficient of variation."""
    variation = np.geomspace(0.01, 12, 48)[:, None]
    gamma = gammainc(1 + variation**-2, gammaincinv(variation**-2, EDGES))
    lognormal = ndtr(ndtri(EDGES) - np.sqrt(np.log1p(variation**2)))
    table = np.vstack([np.ones_like(WEIGHTS), np.diff(gamma + lognormal) / 2 / WEIGHTS])
    # Measured on the table, which cuts the farthest tail short.
    return Shapes(np.sqrt(((table - 1) ** 2 * WEIGHTS).sum(axis=1)), table)


def _half_deviation(shape: Floats) -> Floats:
    return (np.maximum(shape - 1, 0) * WEIGHTS).sum(axis=-1)


def _standard_shape(half_deviation: Floats) -> Floats:
    table = standard_shapes().table
    return Shapes(_half_deviation(table), table).at(np.atleast_1d(half_deviation))[0]


def _with_mean_1(shapes: Floats) -> Floats:
    shapes = np.maximum.accumulate(shapes, axis=-1)
    return shapes / (shapes @ WEIGHTS)[..., None]


def _observed_shape(ratios: Floats, weight: Floats, groups: int) -> Floats:
    """The errors' own shape, handing over to the standard one where errors run out."""
    seen = _with_mean_1(slice_means(ratios[None] + 1e-9, weight, EDGES)[0])
    beyond = groups * len(ratios) * (1 - EDGES[:-1])
    credibility = beyond / (beyond + _ERRORS_FOR_HALF_CREDIBILITY)
    return _with_mean_1(
        credibility * seen + (1 - credibility) * _standard_shape(_half_deviation(seen))
    )


def _smoothed_across(shapes: Floats, knots: Floats, errors: float) -> Floats:
    """Each slice's logarithm by local linear regression on the spread (Cleveland 1979).

    A fill rate rests on how the tail differs between two horizons, that is between neighbouring
    shapes. The fewer errors lie beyond a slice, the more neighbours it is smoothed with.
    """
    bandwidth = np.sqrt(1 + _ERRORS_A_NEIGHBOURHOOD / (errors * (1 - EDGES[:-1])))
    rank, x = np.arange(len(knots)), np.log1p(knots)
    # The axes are the shape to estimate, its neighbour, and the slice.
    kernel = np.exp(-(((rank[:, None] - rank)[..., None] / bandwidth) ** 2) / 2)
    kernel /= kernel.sum(axis=1, keepdims=True)
    centre = (kernel * x[:, None]).sum(axis=1)
    apart, logs = x[:, None] - centre[:, None], np.log(shapes)
    slope = (kernel * apart * logs).sum(axis=1) / ((kernel * apart**2).sum(axis=1) + 1e-6)
    return _with_mean_1(np.exp((kernel * logs).sum(axis=1) + slope * (x[:, None] - centre)))
