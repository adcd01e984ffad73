"""Who supplies whom, with one row for each part in each store."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecasting.arrays import Indices
from forecasting.distributions import Flags, Floats

SUPPLIER = -1
"""The source of a row that buys."""


@dataclass(frozen=True, eq=False)
class Tree:
    """A part's rows are consecutive, and so are a depot's stores, which come after it.

    Rows name each other by `node`, not by position, so any rows that include their own depots
    make a tree again.

    Attributes:
        node: A rising number for each row.
        source: The `node` of the depot that supplies the row, or `SUPPLIER`.
        part: A rising number for each part.
    """

    node: Indices
    source: Indices
    part: Indices

    def __len__(self) -> int:
        return len(self.node)

    @cached_property
    def buys(self) -> Flags:
        return self.source == SUPPLIER

    @cached_property
    def parent(self) -> Indices:
        """The row of each row's depot. A row that buys has its own."""
        return np.searchsorted(self.node, np.where(self.buys, self.node, self.source))

    @cached_property
    def is_depot(self) -> Flags:
        return self.from_stores(np.ones(len(self))) > 0

    @cached_property
    def depth(self) -> Indices:
        """How many depots lie between a row and the supplier."""
        depth, above = np.zeros(len(self), dtype=np.intp), np.arange(len(self))
        while (supplied := ~self.buys[above]).any():
            depth, above = depth + supplied, self.parent[above]
        return depth

    @cached_property
    def tiers(self) -> list[Indices]:
        """The rows at each depth, from those that buy downwards."""
        return [np.flatnonzero(self.depth == each) for each in range(self.depth.max(initial=0) + 1)]

    @cached_property
    def stores(self) -> tuple[Indices, Indices]:
        """For each row, where the rows that it supplies start and stop."""
        supplied = np.flatnonzero(~self.buys)
        first = np.zeros(len(self), dtype=np.intp)
        first[self.parent[supplied[::-1]]] = supplied[::-1]
        return first, first + np.bincount(self.parent[supplied], minlength=len(self))

    def from_stores(self, figure: Floats) -> Floats:
        """For each row, the sum over those that it supplies itself."""
        return np.bincount(self.parent, np.where(self.buys, 0, figure), len(self)).astype(float)

    def with_all_below(self, figure: Floats) -> Floats:
        """For each row, the sum over itself and all that it supplies, however indirectly."""
        total = np.array(figure, dtype=float)
        for rows in self.tiers[:0:-1]:
            total += np.bincount(self.parent[rows], total[rows], len(self))
        return total

    def with_all_above(self, figure: Floats) -> Floats:
        """For each row, the sum over itself and the depots on its way from the supplier."""
        total = np.array(figure, dtype=float)
        for rows in self.tiers[1:]:
            total[rows] += total[self.parent[rows]]
        return total

    def ancestor(self, depth: int) -> Indices:
        """Each row's depot at this depth. A row that is no deeper has its own."""
        above = np.arange(len(self))
        for _ in self.tiers[depth + 1 :]:
            above = np.where(self.depth[above] > depth, self.parent[above], above)
        return above

    def most_in_part(self, figure: Floats) -> Floats:
        """For each row, the largest figure of its part."""
        starts = np.diff(self.part, prepend=-1) != 0
        return np.maximum.reduceat(figure, np.flatnonzero(starts))[np.cumsum(starts) - 1]
