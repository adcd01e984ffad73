"""A budget in a network. Only purchases cost money, and they follow from what the stores order."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Indices
from forecasting.distributions import Flags, Floats
from policies.allocation import Ladder, Ranking
from policies.cycle import price_of
from policies.network.tree import Tree
from policies.policy import order_size
from policies.terms import Terms

_FILLING_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Purchases:
    """What any rungs of the ladders would have the network buy today.

    Attributes:
        position: What each rule acts on, before the stores order.
        price: Stands in where an item has none.
    """

    tree: Tree
    terms: Terms
    ladder: Ladder
    position: Floats
    price: Floats

    def cost(self, rungs: Indices) -> float:
        ladder, terms, at = self.ladder, self.terms, (np.arange(len(rungs)), rungs)
        rule = (ladder.point[at], ladder.held[at], ladder.lot_size[at], terms.moq, terms.pack_size)
        orders = np.zeros(len(rungs))
        for _ in self.tree.tiers:
            orders = order_size(self.position - self.tree.from_stores(orders), *rule)
        earned = price_of(orders, terms)
        return float((orders * self.tree.buys) @ np.where(earned > 0, earned, self.price))

    def within(self, ranking: Ranking, budget: float) -> Flags:
        """The best steps that the budget pays for. A part whose next step it cannot drops out."""
        taken, part = np.zeros(len(ranking.item), dtype=bool), self.tree.part[ranking.item]
        waiting = np.arange(len(taken))
        for _ in range(_FILLING_ROUNDS):
            low, high = 0, len(waiting) + 1
            while high - low > 1:
                middle, trial = (low + high) // 2, taken.copy()
                trial[waiting[:middle]] = True
                paid = self.cost(ranking.rungs(trial, len(self.tree))) <= budget
                low, high = (middle, high) if paid else (low, middle)
            taken[waiting[:low]], waiting = True, waiting[low:]
            if not len(waiting):
                break
            waiting = waiting[part[waiting] != part[waiting[0]]]
        return taken
