"""The shape of a positive total around its mean, from narrow and even to wide and skewed."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammainc, gammaincinv, ndtr, ndtri

from forecasting.distributions import EDGES, WEIGHTS, Floats, slice_means

_ROWS_A_KNOT = 2000
_MOST_KNOTS = 10
# An observed tail counts as much as the standard one once this many errors lie in it.
_ERRORS_TO_TRUST = 8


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
        knots, table = [0.0], [np.ones_like(WEIGHTS)]
        for rows in np.array_split(np.argsort(spread, kind="stable"), count):
            knots.append(max(np.average(spread[rows], weights=weight[rows]), knots[-1] + 1e-9))
            table.append(_smoothed_shape(ratios[rows], weight[rows]))
        # Past the widest group, go on widening as the standard shapes do.
        wider = _standard_shape(1.5 * _half_deviation(table[-1]))
        return cls(np.array([*knots, 1.5 * knots[-1]]), np.array([*table, wider]))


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


def _smoothed_shape(ratios: Floats, weight: Floats) -> Floats:
    """The errors' own shape, handing over to the standard one where errors run out."""
    seen = slice_means(ratios[None] + 1e-9, weight, EDGES)[0]
    seen /= (seen * WEIGHTS).sum()
    beyond = len(ratios) * (1 - EDGES[:-1])
    trust = beyond / (beyond + _ERRORS_TO_TRUST)
    shape = trust * seen + (1 - trust) * _standard_shape(_half_deviation(seen))
    shape = np.maximum.accumulate(shape)
    return shape / (shape * WEIGHTS).sum()
