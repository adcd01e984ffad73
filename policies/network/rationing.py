"""How a depot that is short shares out what it has. A plan and the simulator both use this."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.distributions import CHANCES, Floats, Tabulated
from policies.network.tree import Tree
from policies.policy import Policy

_TIERS = np.searchsorted(
    CHANCES, [0.01, 0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.97, 0.99, 0.999]
)


@dataclass(frozen=True, eq=False)
class RationedPolicy(Policy):
    """A policy whose depots give each unit to the store that is most likely to need it.

    Attributes:
        claims: Rising positions, one row an item, at which all stores have the same chance of a
            shortage before their next shipment. Without them, stores share by what they ordered.
    """

    claims: Floats | None = None

    @classmethod
    def of_demand(cls, policy: Policy, demand: Tabulated, tree: Tree) -> Self:
        """`demand` is each row's until a shipment after today's can arrive.

        A depot that is itself supplied claims for the customers behind it. What it owes its stores
        is no shortage as long as their levels make up for it, so those are taken off its claims.
        """
        middle, backorders = demand.mean.copy(), np.zeros(len(demand))
        gaps = demand.values[:, _TIERS] - middle[:, None]
        position = (policy.reorder_point + policy.order_up_to) / 2
        for rows in tree.tiers[:1:-1]:
            depot, below = tree.parent[rows], np.zeros_like(gaps)
            np.add.at(below, depot, gaps[rows])
            np.add.at(middle, depot, (middle - position)[rows])
            np.add.at(backorders, depot, (backorders - position)[rows])
            # The stores' errors and the depot's lie in different periods, so their squares add.
            squares = gaps * np.abs(gaps) + below * np.abs(below)
            gaps = np.sign(squares) * np.sqrt(np.abs(squares))
        claims = np.column_stack([backorders, middle[:, None] + gaps])
        return cls(**vars(policy), claims=np.maximum.accumulate(claims, axis=1))


def claims_of(policy: Policy) -> Floats:
    claims = policy.claims if isinstance(policy, RationedPolicy) else None
    return np.zeros((len(policy), 0)) if claims is None else np.ascontiguousarray(claims)


def shipments(
    tree: Tree, policy: Policy, available: Floats, orders: Floats, position: Floats
) -> Floats:
    """What each row gets of its order today, out of what its depot has `available`."""
    shipped = orders * (~tree.buys & (available[tree.parent] > 0))
    short = np.flatnonzero(tree.from_stores(shipped) > available + 1e-9)
    if len(short):
        from policies.simulation.network_kernel import ration_all  # numba takes a second to load

        first, last = (each[short] for each in tree.stores)
        figures = (np.require(a, float, ["C", "W"]) for a in (orders, position, policy.pack_size))
        ration_all(available[short], first, last, *figures, claims_of(policy), shipped)
    return shipped
