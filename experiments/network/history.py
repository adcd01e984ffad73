"""A depot's history is the demand of all the customers behind it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from forecasting.arrays import ratio
from forecasting.distributions import Floats
from forecasting.panel import DemandPanel
from policies.network.tree import Tree

_YEARS_OF_OWN_DEMAND = 2


@dataclass(frozen=True, eq=False)
class Network:
    """Who supplies whom. `own_demand` is items by periods: what the depots' own customers took."""

    tree: Tree
    own_demand: sparse.csr_array

    def direct_share(self, panel: DemandPanel) -> Floats:
        """The share of each row's recent demand that came from its own customers."""
        periods = round(_YEARS_OF_OWN_DEMAND * panel.calendar.period.per_year)
        recent = slice(max(panel.n_periods - periods, 0), panel.n_periods)
        share = ratio(self.own_demand[:, recent].sum(axis=1), panel.quantity[:, recent].sum(axis=1))
        return np.where(self.tree.is_depot, np.minimum(share, 1), 1.0)

    def of_customers(self, panel: DemandPanel) -> DemandPanel:
        """The history with each unit counted once, where a customer asked for it."""
        own = self.own_demand[:, : panel.n_periods].toarray()
        return replace(panel, quantity=np.where(self.tree.is_depot[:, None], own, panel.quantity))


def with_depot_history(panel: DemandPanel, tree: Tree, own: sparse.csr_array) -> DemandPanel:
    """A depot's period is known if that of any store is. Its covariates are its stores' means."""
    if not tree.is_depot.any():
        return panel
    below, depot = _customers_below(tree), tree.is_depot[:, None]
    demand = np.where(depot, own.toarray(), _with_gaps_filled(panel))
    seen = np.where(depot, demand > 0, panel.observed)

    def means(covariate: Floats) -> Floats:
        known = ~np.isnan(covariate) & ~depot
        mean = ratio(below @ np.where(known, covariate, 0), below @ (known * 1.0), np.nan)
        return np.where(depot, mean, covariate)

    return replace(
        panel,
        quantity=np.where(depot, below @ demand, panel.quantity),
        observed=np.where(depot, below @ (seen * 1.0) > 0, panel.observed),
        past_covariates={name: means(each) for name, each in panel.past_covariates.items()},
        known_covariates={name: means(each) for name, each in panel.known_covariates.items()},
    )


def with_corrections_passed_up(
    recorded: DemandPanel, corrected: DemandPanel, tree: Tree
) -> DemandPanel:
    """A depot's history follows a correction behind it, unless that period has one of its own."""
    own = (recorded.quantity != corrected.quantity) | (recorded.observed != corrected.observed)
    change = (_with_gaps_filled(corrected) - _with_gaps_filled(recorded)) * own
    for rows in tree.tiers[:0:-1]:
        depots = tree.parent[rows]
        np.add.at(change, depots, change[rows] * ~own[depots])
    return replace(corrected, quantity=np.maximum(corrected.quantity + change * ~own, 0))


def beyond_the_stores(recorded: Floats, theirs: Floats) -> Floats:
    """What a depot issued beyond its stores' demand. Shipments run ahead of that demand and then
    behind it, so only a new high of the running difference counts.
    """
    ahead = np.maximum.accumulate(np.maximum(np.cumsum(recorded - theirs, axis=1), 0), axis=1)
    return np.diff(ahead, axis=1, prepend=0).round(9)


def _customers_below(tree: Tree) -> sparse.csr_array:
    """Rows by rows: 1 where the column is the row itself, or is supplied through it."""
    n_items = len(tree)
    above = [np.where(tree.depth >= at, tree.ancestor(at), -1) for at in range(len(tree.tiers))]
    depot, row = np.concatenate(above), np.tile(np.arange(n_items), len(above))
    places = (depot[depot >= 0], row[depot >= 0])
    return sparse.csr_array((np.ones(len(places[0])), places), shape=(n_items, n_items))


def _with_gaps_filled(panel: DemandPanel) -> Floats:
    """An unknown period gets the item's mean until then, so that it is no dip at the depot."""
    filled, rows = panel.quantity.copy(), np.flatnonzero(~panel.observed.all(axis=1))
    quantity, observed = panel.quantity[rows], panel.observed[rows]
    mean = ratio(np.cumsum(quantity * observed, axis=1), np.cumsum(observed, axis=1))
    # Rounding the running sum keeps a slow item's fractions.
    rounded = np.diff(np.rint(np.cumsum(mean * ~observed, axis=1)), axis=1, prepend=0)
    guess = np.where(np.logical_and.accumulate(quantity % 1 == 0, axis=1), rounded, mean)
    filled[rows] = np.where(observed, quantity, np.maximum(quantity, guess))
    return filled
