"""Moves of excess stock from one store to another that would otherwise be bought for."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.arrays import Indices, ratio
from forecasting.distributions import Flags, Floats
from policies.network.tree import Tree

NOWHERE = -1
# Stock that would lie for longer is counted as lying this long: no forecast reaches further.
_LONGEST_YEARS = 5.0


@dataclass(frozen=True, eq=False)
class Excess:
    """What each row could give away.

    Attributes:
        units: On hand, and more than the row will use before a purchase could replace it.
        yearly_demand: With `holding_cost`, says what it costs to leave the units where they are.
    """

    units: Floats
    yearly_demand: Floats
    holding_cost: Floats
    whole: Flags


@dataclass(frozen=True, eq=False)
class Moves:
    """One value a row. A row receives from one other at most, so that moves are few.

    Attributes:
        donor: The `node` that the row receives from, or `NOWHERE`.
    """

    received: Floats
    donor: Indices
    given: Floats

    @classmethod
    def none(cls, n_items: int) -> Self:
        return cls(np.zeros(n_items), np.full(n_items, NOWHERE), np.zeros(n_items))

    def adding(self, tree: Tree, wanted: Floats, excess: Excess, cost: float | None) -> Self:
        """Within each part, the largest excess serves the largest wants first.

        Args:
            cost: Of one move, which the holding cost that it saves must pay for.
        """
        wanted = wanted * (self.received == 0)
        spare = np.maximum(excess.units - self.given, 0) * (wanted == 0)
        takers, takers_start = _lined_up(tree, wanted)
        donors, donors_start = _lined_up(tree, spare)
        if not (len(takers) and len(donors)):
            return self
        # Each part has its own stretch of one line, on which wants and excesses lie end to end.
        stretch = np.maximum(*(np.bincount(tree.part, each) for each in (wanted, spare))) + 1
        origin = (np.cumsum(stretch) - stretch)[tree.part]
        place, donors_start = origin[takers] + takers_start, origin[donors] + donors_start
        at = np.maximum(np.searchsorted(donors_start, place + 1e-6, side="right") - 1, 0)
        donor = donors[at]
        left = (donors_start[at] + spare[donor] - place) * (tree.part[donor] == tree.part[takers])
        units = np.round(np.clip(left, 0, wanted[takers]), 6)
        units = np.where(excess.whole[takers], np.floor(units), units)
        if cost:
            years = ratio(left - units / 2, excess.yearly_demand[donor], np.inf)
            units *= excess.holding_cost[donor] * units * np.minimum(years, _LONGEST_YEARS) >= cost
        received, source = self.received.copy(), self.donor.copy()
        received[takers], source[takers] = units, np.where(units > 0, tree.node[donor], NOWHERE)
        return type(self)(received, source, self.given + np.bincount(donor, units, len(tree)))


def within(tree: Tree, wanted: Floats, most: Floats) -> Floats:
    """The wants, largest first, as far as they add up to the `most` of their part."""
    rows, start = _lined_up(tree, wanted)
    kept = np.zeros(len(tree))
    kept[rows] = np.clip(most[rows] - start, 0, wanted[rows])
    return kept


def _lined_up(tree: Tree, amount: Floats) -> tuple[Indices, Floats]:
    """The rows with any, by part and largest first, and the sum before each in its part."""
    rows = np.flatnonzero(amount > 0)
    rows = rows[np.lexsort((-amount[rows], tree.part[rows]))]
    before = np.cumsum(amount[rows]) - amount[rows]
    return rows, before - before[np.searchsorted(tree.part[rows], tree.part[rows])]
