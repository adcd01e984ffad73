"""ABC and XYZ classes and demand patterns, for all items at once."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from forecasting.distributions import Flags, Floats
from policies.classical.checks import non_negative

Labels = NDArray[np.str_]

NO_DEMAND = "no demand"
# Syntetos, Boylan and Croston (2005), "On the categorization of demand patterns".
_INTERVAL_CUT = 1.32
_SIZE_CV_SQUARED_CUT = 0.49
# An item that lies on a cut must not change class with the order of a sum.
_TOLERANCE = 1e-9


def abc_classes(weight: ArrayLike, cuts: tuple[float, float] = (0.8, 0.95)) -> Labels:
    """Rank items by weight, such as yearly value, and cut the running share of the total.

    The item that crosses a cut stays in the upper class, and so do those that tie with it.
    An item of weight 0 is C.

    >>> abc_classes([70, 15, 6, 6, 3, 0]).tolist()
    ['A', 'A', 'B', 'B', 'C', 'C']
    """
    weight = non_negative("weight", weight)
    falling = np.sort(weight)[::-1]
    heavier = np.searchsorted(-falling, -weight * (1 + _TOLERANCE))
    running = np.concatenate([[0], np.cumsum(falling)])
    ahead = running[heavier] * (1 + _TOLERANCE)
    within = [(weight > 0) & (ahead < cut * running[-1]) for cut in cuts]
    return np.select(within, ["A", "B"], "C")


def xyz_classes(cv: ArrayLike, cuts: tuple[float, float] = (0.5, 1.0)) -> Labels:
    """X up to the first cut of the coefficient of variation, Y up to the second; else, or NaN, Z.

    >>> xyz_classes([0.2, 0.5, 0.8, 1.4, np.nan]).tolist()
    ['X', 'X', 'Y', 'Z', 'Z']
    """
    cv = np.asarray(cv, dtype=float)
    return np.select([cv <= cut + _TOLERANCE for cut in cuts], ["X", "Y"], "Z")


def demand_patterns(interval: ArrayLike, size_cv: ArrayLike) -> Labels:
    """Name each item's pattern after Syntetos and Boylan.

    Args:
        interval: Periods for each period with demand; NaN where there was no demand.
        size_cv: The coefficient of variation of the demands above 0; NaN counts as steady.

    >>> demand_patterns([1, 1, 3, 3, np.nan], [0.2, 0.9, 0.2, 0.9, np.nan]).tolist()
    ['smooth', 'erratic', 'intermittent', 'lumpy', 'no demand']
    """
    interval = np.asarray(interval, dtype=float)
    rare = interval > _INTERVAL_CUT + _TOLERANCE
    uneven = np.square(size_cv) > _SIZE_CV_SQUARED_CUT + _TOLERANCE
    return np.select(
        [np.isnan(interval), rare & uneven, rare, uneven],
        [NO_DEMAND, "lumpy", "intermittent", "erratic"],
        "smooth",
    )


def coefficient_of_variation(values: Floats, counted: Flags) -> Floats:
    """Each row's sample deviation over its mean; NaN with under two cells or a mean of 0.

    >>> coefficient_of_variation(np.array([[1.0, 2, 3, 99]]), np.array([[1, 1, 1, 0]], bool))
    array([0.5])
    """
    count = counted.sum(axis=1)
    mean = ratio(values.sum(axis=1, where=counted), count)
    squares = np.square(values - mean[:, None]).sum(axis=1, where=counted)
    return ratio(np.sqrt(ratio(squares, count - 1)), mean)


def ratio(amount: ArrayLike, base: ArrayLike) -> Floats:
    """`amount / base`, and NaN where the base is not above 0."""
    base = np.asarray(base, dtype=float)
    return np.asarray(amount, dtype=float) / np.where(base > 0, base, np.nan)
