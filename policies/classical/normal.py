"""The standard normal loss, scaled and inverted."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import Floats, normal_loss
from policies.classical.checks import SMALLEST, positive

# Beyond so many deviations a normal tail is below the smallest float.
FAR_TAIL = 38.0
_HALVINGS = 48


def expected_shortage(safety_stock: Floats, std: Floats) -> Floats:
    """n(x) = E[max(X - x, 0)] for a level x that is `safety_stock` above the mean of a normal X."""
    # By symmetry, so that a deviation of 0 needs no case of its own.
    z = np.abs(safety_stock) / np.maximum(std, SMALLEST)
    return np.maximum(-safety_stock, 0) + std * normal_loss(z)


def inverse_normal_loss(loss: ArrayLike) -> Floats:
    """The z at which E[max(Z - z, 0)] equals `loss`, for a standard normal Z.

    >>> inverse_normal_loss([0.3989423, 0.0833155]).round(4) + 0
    array([0., 1.])
    """
    loss = positive("loss", loss)
    # The loss at z is at least -z, and at most 0.4 more than that while z is negative.
    high = np.where(loss > 1, 1 - loss, FAR_TAIL)
    return falling_root(lambda z: normal_loss(z) - loss, -loss, high)


def falling_root(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where a falling function crosses 0, for every item at once, by bisection.

    `scipy.optimize` would take longer to import than this takes for a catalogue.
    """
    width = high - low
    for _ in range(_HALVINGS):
        width = width / 2
        low = low + width * (function(low + width) > 0)
    return low + width / 2
