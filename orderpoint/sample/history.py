"""Synthetic monthly issues of spare parts."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.distributions import Floats

_DYING = 0.12
_NEW = 0.04
_OVERHAUL_CHANCE = 0.03
_YEARLY_DRIFT = 0.25


def draw_first_months(n_items: int, n_months: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """A few items enter the catalogue in the last third of the history."""
    late = rng.integers(2 * n_months // 3, n_months, n_items)
    return np.where(rng.random(n_items) < _NEW, late, 0)


def draw_issues(
    families: pd.DataFrame, first_months: NDArray[np.int64], n_months: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Items by months: jobs come at random, each takes some units, and an overhaul takes many."""
    n_items = len(families)
    usual = families["issues_per_year"].to_numpy() / 12 * rng.lognormal(-0.3, 0.9, n_items)
    rate = usual[:, None] * _drift(n_items, n_months, rng) * _decline(n_items, n_months, rng)
    rate *= _seasons(families["seasonal"].to_numpy(), n_months, rng)
    jobs = rng.poisson(rate * (np.arange(n_months) >= first_months[:, None]))

    size = 1 + (families["units_per_issue"].to_numpy() - 1) * rng.lognormal(-0.2, 0.6, n_items)
    items, months = jobs.nonzero()
    units = rng.negative_binomial(jobs[items, months], 1 / size[items]) + jobs[items, months]
    overhaul = rng.random(len(units)) < _OVERHAUL_CHANCE
    extra = np.ceil(size[items] * rng.uniform(2, 8, len(units))).astype(np.int64)
    jobs[items, months] = units + overhaul * extra
    return jobs


def _drift(n_items: int, n_months: int, rng: np.random.Generator) -> Floats:
    steps = rng.normal(0, _YEARLY_DRIFT / np.sqrt(12), (n_items, n_months))
    return np.exp(steps.cumsum(axis=1))


def _decline(n_items: int, n_months: int, rng: np.random.Generator) -> Floats:
    """The machines that some items serve are retired, over about a year."""
    retired = np.where(rng.random(n_items) < _DYING, rng.uniform(0.2, 1, n_items), np.inf)
    return np.exp(-np.maximum(np.arange(n_months) - retired[:, None] * n_months, 0) / 6)


def _seasons(chance: Floats, n_months: int, rng: np.random.Generator) -> Floats:
    """Most seasonal items peak in summer, and the others in winter. The history ends a year."""
    n_items = len(chance)
    swing = (rng.random(n_items) < chance) * rng.uniform(0.3, 0.9, n_items)
    swing *= rng.choice([1, -1], n_items, p=[0.7, 0.3])
    months_from_july = np.arange(-n_months, 0) - 6
    return 1 + swing[:, None] * np.cos(2 * np.pi * months_from_july / 12)
