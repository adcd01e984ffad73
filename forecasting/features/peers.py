"""The course of demand among the items that share a family, a supplier or any other column."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import nnls

from forecasting.arrays import ratio
from forecasting.catalogue import UNIT, profile_sums
from forecasting.distributions import Floats
from forecasting.preparation.evidence import Evidence

# How many items' worth of weight the whole catalogue has in a group's profile.
_CATALOGUE_WEIGHT = 2.0
_MOST_COLUMNS = 4
_LEAST_WEIGHT = 0.08


def column_weights(evidence: Evidence) -> dict[str, float]:
    """How far items follow the other members of their groups, for the columns that matter."""
    names = list(evidence.groups)
    if not names:
        return {}
    demand, weight = profile_sums(evidence.own)
    root = np.sqrt(weight / UNIT)
    own = (np.minimum(ratio(demand, weight), 10) - catalogue_profile(evidence)) * root
    groups = np.array([(_departure(evidence, name) * root).ravel() for name in names])
    ridge = (1 + 1e-3 * (own**2).sum()) * np.eye(len(names))
    factor = np.linalg.cholesky(groups @ groups.T + ridge)
    weights = nnls(factor.T, np.linalg.solve(factor, groups @ own.ravel()))[0]
    best = np.argsort(-weights, kind="stable")[:_MOST_COLUMNS]
    return {names[at]: float(weights[at]) for at in best if weights[at] > _LEAST_WEIGHT}


def catalogue_profile(evidence: Evidence) -> Floats:
    """The demand of the average item in each period, relative to its mean."""
    return ratio(*profile_sums(evidence.catalogue.overall))


def peer_profile(evidence: Evidence, weights: Mapping[str, float]) -> Floats:
    """The same for the peers of each item; the catalogue's where it has none."""
    profile = np.tile(catalogue_profile(evidence), (evidence.panel.n_items, 1))
    for name, weight in weights.items():
        if name in evidence.groups:
            profile += weight * _departure(evidence, name)
    return np.maximum(profile, 0)


def _departure(evidence: Evidence, column: str) -> Floats:
    sums, rows = evidence.groups[column]
    demand, weight = profile_sums(sums[rows] - evidence.own * (rows >= 0)[:, None])
    return (demand - weight * catalogue_profile(evidence)) / (weight + _CATALOGUE_WEIGHT * UNIT)
