"""What a network changes in the set-up of a backtest."""

import numpy as np

from forecasting.arrays import Indices
from forecasting.distributions import Floats
from forecasting.panel import Rows
from policies.network.tree import Tree


def from_the_supplier(periods: Floats, tree: Tree | None) -> Floats:
    """The periods that it takes to fill a part's whole tree, which is then judged as one."""
    return periods if tree is None else tree.most_in_part(tree.with_all_above(periods))


def no_later_than_its_stores(first_plan: Floats, tree: Tree | None) -> Floats:
    """A depot is planned as soon as any store behind it is."""
    first_plan = first_plan.copy()
    if tree is not None:
        for rows in tree.tiers[:0:-1]:
            np.minimum.at(first_plan, tree.parent[rows], first_plan[rows])
    return first_plan


def depot_rows(tree: Tree, rows: Rows) -> Indices:
    """Where each row's depot stands among `rows`, which are whole parts and may be repeated."""
    own = np.arange(len(tree))[rows]
    return np.where(tree.buys[own], -1, np.arange(len(own)) + tree.parent[own] - own)
