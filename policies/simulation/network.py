"""Depots and their stores, advanced period by period."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import Floats
from policies.errors import PolicyError
from policies.network.rationing import claims_of
from policies.policy import Policy
from policies.simulation.simulator import Simulation


class NetworkSimulation(Simulation):
    """A `Simulation` in which some items are supplied from the stock of others.

    In each period everyone receives, the stores order, their depot ships and then orders, and
    demand is met. What a depot cannot ship it owes, and its position is net of that. A store's
    lead time is its transit time. A depot's demand and tallies are those of its own customers.

    >>> tree = NetworkSimulation(supplied_by=[-1, 0, 0], on_hand=[6, 0, 0], lead_time=[2, 0, 0])
    >>> tree.play(Policy.of(order_up_to=[0, 4, 8]), [0, 0, 0])
    >>> tree.on_hand, tree.owed
    (array([0., 2., 4.]), array([0., 2., 4.]))

    Args:
        supplied_by: The row of each item's depot, negative if it buys. The stores of one depot are
            consecutive rows, after it.
        arguments: Those of `Simulation`.

    Attributes:
        owed: What each item has ordered and its depot has not shipped.
    """

    def __init__(self, *, supplied_by: ArrayLike, **arguments: Any) -> None:
        super().__init__(**arguments)
        depot = np.asarray(supplied_by, dtype=np.int64)
        if depot.shape != (self._n_items,):
            raise PolicyError(f"supplied_by has {depot.size} rows for {self._n_items} items")
        stores = np.flatnonzero(depot >= 0)
        if (depot[stores] >= stores).any():
            raise PolicyError("in supplied_by, a depot's row must come before those of its stores")
        first = np.zeros_like(depot)
        first[depot[stores[::-1]]] = stores[::-1]
        last = first + np.bincount(depot[stores], minlength=len(depot))
        if (stores >= last[depot[stores]]).any():
            raise PolicyError("in supplied_by, the stores of one depot must be consecutive rows")
        self._links = np.array([depot, first, last])
        self.owed = np.zeros(len(depot))

    @property
    def backorders(self) -> Floats:
        """A depot's include what it owes its stores."""
        depot = self._links[0]
        return super().backorders + np.bincount(np.maximum(depot, 0), self.owed, len(depot))

    @property
    def arrivals(self) -> Floats:
        """What a depot owes counts as if it were shipped in the next period."""
        arrivals = super().arrivals
        arrivals[np.arange(len(arrivals)), self._lead_times[:, 0].astype(np.intp)] += self.owed
        return arrivals

    def _kernel(self, policy: Policy) -> tuple[Callable[..., None], Policy, tuple[Any, ...]]:
        from policies.simulation.network_kernel import run  # numba takes a second to load

        plain = Policy(**{field.name: getattr(policy, field.name) for field in fields(Policy)})
        return run, plain, (self._links, self.owed, claims_of(policy))
