"""Distributions of total demand, one for each item, held as arrays.

Every method takes a number, one value an item, or a matrix with one row an item.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from forecasting.support.threads import parallel_map

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# A tabulated distribution cuts the probability scale into slices around these chances. They are
# dense in the upper tail, where stock levels lie, and include the usual service levels.
CHANCES: Floats = np.concatenate(
    [
        [0.004, 0.015, 0.03],
        np.arange(5, 50, 5) / 100,
        np.arange(20, 32) / 40,
        np.arange(80, 95) / 100,
        np.arange(190, 197) / 200,
        [0.9835, 0.987, 0.99, 0.992, 0.9935, 0.995, 0.9965, 0.998, 0.999, 0.9995, 0.9998, 0.99995],
    ]
)
EDGES: Floats = np.concatenate([[0], (CHANCES[1:] + CHANCES[:-1]) / 2, [1]])
WEIGHTS: Floats = np.diff(EDGES)
_CHANCES_ABOVE = 1 - EDGES
_TOLERANCE = 1e-9
_ROWS_IN_CACHE = 256


class DemandDistribution(ABC):
    """The total demand of each item over that item's horizon.

    Attributes:
        mean: The expected total.
        std: The deviation of the forecast's error.
        whole: Which items are counted in whole units; their quantiles are whole numbers.
    """

    mean: Floats
    std: Floats
    whole: Flags

    @abstractmethod
    def cdf(self, level: ArrayLike) -> Floats:
        """P(demand <= level)."""

    @abstractmethod
    def quantile(self, chance: ArrayLike) -> Floats:
        """The least level that demand stays within with the given chance; never negative."""

    @abstractmethod
    def expected_shortage(self, level: ArrayLike) -> Floats:
        """E[max(demand - level, 0)]."""

    @abstractmethod
    def tabulated(self) -> "Tabulated":
        """The same distribution as a table, which can be mixed and added."""

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """`size` draws for each item, one row an item."""
        table = self.tabulated()
        slices = rng.choice(len(WEIGHTS), size=(len(self), size), p=WEIGHTS)
        draws = np.take_along_axis(table.values, slices, axis=1)
        return np.where(self.whole[:, None], np.floor(draws + rng.random(draws.shape)), draws)

    def __len__(self) -> int:
        return len(self.whole)

    def _per_item(self, argument: ArrayLike, function: Callable[[Floats], Floats]) -> Floats:
        """Apply a function of an items-by-anything matrix to an argument of any allowed shape."""
        values = np.asarray(argument, dtype=float)
        if values.ndim == 2:
            return function(np.broadcast_to(values, (len(self), values.shape[1])))
        return function(np.broadcast_to(values, len(self))[:, None])[:, 0]


DemandOver = Callable[[Floats], DemandDistribution]
"""Gives the distribution of each item's total demand over its next so many periods."""


def normal_loss(z: ArrayLike) -> Floats:
    """E[max(Z - z, 0)] for a standard normal Z."""
    z = np.asarray(z, dtype=float)
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)


def round_up(level: ArrayLike, whole: ArrayLike) -> Floats:
    """Round the levels of items counted in whole units up, ignoring float noise."""
    level = np.asarray(level, dtype=float)
    return np.where(whole, np.ceil(level - _TOLERANCE) + 0.0, level)


@dataclass(frozen=True, eq=False)
class Normal(DemandDistribution):
    """The textbook's normal distribution. Quantiles are rounded up and kept from going negative."""

    mean: Floats
    std: Floats
    whole: Flags

    def cdf(self, level: ArrayLike) -> Floats:
        return self._per_item(level, lambda x: ndtr(self._standardised(x)))

    def quantile(self, chance: ArrayLike) -> Floats:
        def of(chances: Floats) -> Floats:
            level = self.mean[:, None] + ndtri(chances) * self.std[:, None]
            return round_up(np.maximum(level, 0), self.whole[:, None])

        return self._per_item(chance, of)

    def expected_shortage(self, level: ArrayLike) -> Floats:
        def of(levels: Floats) -> Floats:
            # By symmetry, so that a deviation of 0 needs no case of its own.
            spread = self.std[:, None] * normal_loss(np.abs(self._standardised(levels)))
            return np.maximum(self.mean[:, None] - levels, 0) + spread

        return self._per_item(level, of)

    def tabulated(self) -> "Tabulated":
        density = np.exp(-(ndtri(EDGES) ** 2) / 2) / np.sqrt(2 * np.pi)
        slice_means = -np.diff(density) / WEIGHTS
        values = self.mean[:, None] + slice_means * self.std[:, None]
        return Tabulated(np.maximum(values, 0), self.whole)

    def _standardised(self, levels: Floats) -> Floats:
        gap, std = levels - self.mean[:, None], self.std[:, None]
        return np.divide(gap, std, out=np.where(gap < 0, -40.0, 40.0), where=std > 0)


@dataclass(frozen=True, eq=False)
class Tabulated(DemandDistribution):
    """A distribution of any shape: each item's mean demand within each slice of `EDGES`.

    A row of `values` rises and is not negative; the quantiles at `CHANCES` will do. For an item
    counted in whole units, 2.3 stands for 2 with chance 0.7 and 3 with chance 0.3. That keeps the
    mean exact and smooth in the horizon, however rare the demand.
    """

    values: Floats
    whole: Flags

    @classmethod
    def from_points(cls, points: Floats, weights: ArrayLike, whole: Flags) -> "Tabulated":
        """Tabulate weighted points, one row an item, in any order. The mean is kept exactly."""
        return cls(slice_means(points, weights, EDGES), whole)

    @classmethod
    def mixture(cls, parts: Sequence[DemandDistribution], weights: ArrayLike) -> "Tabulated":
        """Demand that follows one of `parts`, with one weight a part or a row of them an item."""
        points = np.hstack([part.tabulated().values for part in parts])
        return cls.from_points(points, np.kron(np.asarray(weights), WEIGHTS), parts[0].whole)

    @cached_property
    def mean(self) -> Floats:  # type: ignore[override]
        return self._tail_sums[:, 0]

    @cached_property
    def std(self) -> Floats:  # type: ignore[override]
        squares = (self.values - self.mean[:, None]) ** 2 + self._rounding_variance
        return np.sqrt((squares * WEIGHTS).sum(axis=1))

    def tabulated(self) -> "Tabulated":
        return self

    def cdf(self, level: ArrayLike) -> Floats:
        return self._per_item(level, lambda x: 1 - self.tail(x)[0])

    def quantile(self, chance: ArrayLike) -> Floats:
        def of(chances: Floats) -> Floats:
            slices = np.clip(np.searchsorted(EDGES, chances) - 1, 0, len(WEIGHTS) - 1)
            level = np.take_along_axis(self.values, slices, axis=1)
            below = np.floor(level)
            enough = self.cdf(below) >= chances - _TOLERANCE
            return np.where(self.whole[:, None], np.where(enough, below, np.ceil(level)), level)

        return self._per_item(chance, of)

    def expected_shortage(self, level: ArrayLike) -> Floats:
        return self._per_item(level, lambda x: self.tail(x)[1])

    def shortage_beyond(self, level: ArrayLike) -> Floats:
        """The expected shortage summed over all levels above this one: the second-order loss.

        An integral for fractional items; a sum over whole levels for the others.
        """
        return self._per_item(level, self.second_order_loss)

    def tail(self, levels: Floats, rows: Indices | None = None) -> tuple[Floats, Floats]:
        """P(demand > level) and the expected shortage, for a row of levels of each of `rows`."""
        rows = np.arange(len(self)) if rows is None else rows
        whole = self.whole[rows, None]
        step = np.where(whole, np.floor(levels + _TOLERANCE), levels)
        chance, shortage = self._unrounded_tail(step, rows)
        if whole.any():
            chance = np.where(whole, shortage - self._unrounded_tail(step + 1, rows)[1], chance)
        return np.clip(chance, 0, 1), np.maximum(shortage - (levels - step) * chance, 0)

    def second_order_loss(self, levels: Floats, rows: Indices | None = None) -> Floats:
        """`shortage_beyond`, for a row of levels of each of `rows`."""
        rows = np.arange(len(self)) if rows is None else rows
        chance, cells = self._above(levels, rows)
        total, squares = self._tail_sums.take(cells), self._tail_squares.take(cells)
        area = (squares - 2 * levels * total + levels**2 * chance) / 2
        return np.maximum(area - self.whole[rows, None] * (total - levels * chance) / 2, 0)

    def _unrounded_tail(self, levels: Floats, rows: Indices) -> tuple[Floats, Floats]:
        chance, cells = self._above(levels, rows)
        return chance, self._tail_sums.take(cells) - levels * chance

    def _above(self, levels: Floats, rows: Indices) -> tuple[Floats, Indices]:
        """The chance of the slices above each level, and the first one's cell in the tail sums.

        A binary search of every row at once, with no branches.
        """
        size = self.values.shape[1]
        flat, start = self.values.ravel(), rows[:, None] * size
        cells = np.repeat(start, levels.shape[1], axis=1)
        while size > 1:
            half = size // 2
            cells += half * (flat[half:].take(cells) <= levels)
            size -= half
        cells += flat.take(cells) <= levels
        return _CHANCES_ABOVE.take(cells - start), cells + rows[:, None]

    @cached_property
    def _tail_sums(self) -> Floats:
        """From each slice upwards, the demand weighted by its chance."""
        return _sum_from_each_slice(self.values)

    @cached_property
    def _tail_squares(self) -> Floats:
        return _sum_from_each_slice(self.values**2 + self._rounding_variance)

    @property
    def _rounding_variance(self) -> Floats:
        fraction = (self.values - np.floor(self.values)) * self.whole[:, None]
        return fraction * (1 - fraction)


def _sum_from_each_slice(values: Floats) -> Floats:
    sums = np.zeros((len(values), len(EDGES)))
    np.cumsum((values * WEIGHTS)[:, ::-1], axis=1, out=sums[:, -2::-1])
    return sums


def in_row_chunks(function: Callable[..., Floats], *arrays: NDArray[Any]) -> Floats:
    """Apply a row-wise function a few rows at a time, so that its temporaries stay in the cache."""
    starts = range(0, max(len(arrays[0]), 1), _ROWS_IN_CACHE)
    chunks = ([array[start : start + _ROWS_IN_CACHE] for array in arrays] for start in starts)
    return np.concatenate(parallel_map(lambda chunk: function(*chunk), chunks))


def slice_means(points: Floats, weights: ArrayLike, edges: Floats) -> Floats:
    """The mean of each row's weighted points within each slice of the probability scale."""
    weights = np.broadcast_to(np.asarray(weights, dtype=float), points.shape)
    return in_row_chunks(partial(_slice_means, edges=edges), points, weights)


def _slice_means(points: Floats, weights: Floats, edges: Floats) -> Floats:
    order = np.argsort(points, axis=1, kind="stable")
    order += np.arange(len(points))[:, None] * points.shape[1]
    points, mass = points.take(order), weights.take(order)
    mass /= mass.sum(axis=1, keepdims=True)
    chance, total = np.zeros((2, len(points), points.shape[1] + 1))
    np.cumsum(mass, axis=1, out=chance[:, 1:])
    np.cumsum(mass * (points - points[:, :1]), axis=1, out=total[:, 1:])
    # Shifting each row's chances clear of the last one's lets one search serve all rows.
    shift = 2.0 * np.arange(len(points))[:, None]
    found = np.searchsorted((chance + shift).ravel(), edges + shift, side="right") - 1
    point = np.minimum(found % chance.shape[1], points.shape[1] - 1)
    value, chance, total = (np.take_along_axis(a, point, 1) for a in (points, chance, total))
    below_edge = total + (edges - chance) * (value - points[:, :1])
    means = points[:, :1] + np.diff(below_edge, axis=1) / np.diff(edges)
    # Cancellation must not lift a slice of equal points off their value.
    return np.clip(means, value[:, :-1], value[:, 1:])
