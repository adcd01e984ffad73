"""Checks that turn an impossible figure into a `PolicyError` before it can become a NaN."""

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import Floats
from policies.errors import PolicyError

# Between these bounds no product of a model's figures overflows or vanishes.
SMALLEST, LARGEST = 1e-30, 1e30
_SHOWN = 5
_SUM_TOLERANCE = 1e-6


def require(holds: ArrayLike, problem: str) -> None:
    """Raise `problem` unless the condition holds for every item, and say where it does not."""
    if np.all(holds):
        return
    if np.size(holds) > 1:
        failing = np.unique(np.nonzero(np.logical_not(holds))[0])
        shown = ", ".join(map(str, failing[:_SHOWN]))
        more = f" and {len(failing) - _SHOWN} more" if len(failing) > _SHOWN else ""
        problem += f" (at index {shown}{more})"
    raise PolicyError(problem)


def finite(name: str, value: ArrayLike) -> Floats:
    figures = np.asarray(value, dtype=float)
    require(np.abs(figures) <= LARGEST, f"{name} must be a finite number, under {LARGEST:g}")
    return figures


def non_negative(name: str, value: ArrayLike) -> Floats:
    figures = finite(name, value)
    require(figures >= 0, f"{name} must be 0 or more")
    return figures


def positive(name: str, value: ArrayLike) -> Floats:
    figures = finite(name, value)
    require(figures >= SMALLEST, f"{name} must be above 0")
    return figures


def chance(name: str, value: ArrayLike) -> Floats:
    figures = np.asarray(value, dtype=float)
    problem = f"{name} must be above 0 and below 1: write 95% as 0.95"
    require((figures > 0) & (figures < 1), problem)
    return figures


def chance_table(name: str, values: ArrayLike, chances: ArrayLike) -> tuple[Floats, Floats]:
    """Values in rising order along the last axis, and their chances, which must sum to 1."""
    values = np.atleast_1d(non_negative(name, values))
    chances = np.atleast_1d(non_negative(f"each chance of {name}", chances))
    if values.shape[-1] != chances.shape[-1]:
        raise PolicyError(
            f"{name} has {values.shape[-1]} values and {chances.shape[-1]} chances: "
            "give one chance a value"
        )
    values, chances = np.broadcast_arrays(values, chances)
    total = chances.sum(axis=-1, keepdims=True)
    whole = np.abs(total - 1) <= _SUM_TOLERANCE
    if not whole.all():
        require(whole, f"the chances of {name} must sum to 1, not {total[~whole][0]:g}")
    order = np.argsort(values, axis=-1)
    return np.take_along_axis(values, order, -1), np.take_along_axis(chances / total, order, -1)
