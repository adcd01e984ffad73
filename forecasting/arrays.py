"""Small array tools. Each treats an item the same, whichever other items come with it."""

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import Floats
from forecasting.distributions import Indices as Indices


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """`top / bottom` where the bottom is positive."""
    top, bottom, otherwise = np.broadcast_arrays(top, bottom, otherwise)
    return np.divide(top, bottom, out=otherwise.astype(float), where=bottom > 0)


def row_sums(matrix: Floats) -> Floats:
    """Each row's sum. A matrix product's last digits would depend on the number of rows."""
    return np.ascontiguousarray(matrix).sum(axis=1)


def running_sums(matrix: ArrayLike) -> Floats:
    """Column t holds the sum of each row's first t values."""
    matrix = np.asarray(matrix)
    sums = np.zeros((len(matrix), matrix.shape[1] + 1))
    np.cumsum(matrix, axis=1, out=sums[:, 1:])
    return sums


def window_sums(sums: Floats, row: ArrayLike, start: ArrayLike, stop: ArrayLike) -> Floats:
    """From `running_sums`, the sum over the part of [start, stop) that exists."""
    width = sums.shape[1]
    first = np.asarray(row) * width
    return sums.take(first + np.clip(stop, 0, width - 1)) - sums.take(
        first + np.clip(start, 0, width - 1)
    )
