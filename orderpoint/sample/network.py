"""A synthetic company with a central depot, a regional hub and six sites."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from forecasting.errors import InputError

_LAST_WEEK = np.datetime64("2025-12-22")
_LINKS = {
    "NORTH": ("CENTRAL", 7),
    "EAST": ("CENTRAL", 7),
    "WEST": ("CENTRAL", 7),
    "SOUTH-HUB": ("CENTRAL", 7),
    "PORT": ("SOUTH-HUB", 0),
    "COAST": ("SOUTH-HUB", 7),
    "ISLAND": ("SOUTH-HUB", 14),
}
_SITE_SIZES = {"NORTH": 1.6, "EAST": 1.0, "WEST": 0.8, "PORT": 1.3, "COAST": 0.7, "ISLAND": 0.4}
_KINDS = ("Filter", "Bearing", "Seal kit", "Belt", "Valve", "Sensor", "Hose", "Brake pad")
_SUPPLIERS = {"Alder Supply": 28, "Birch Industrial": 42, "Cedar Parts": 56}
_OVERSTOCKED = 0.04


class SupplyNetwork(NamedTuple):
    """The tables that `plan` takes. `demand` has a row only for weeks with an issue."""

    demand: pd.DataFrame
    items: pd.DataFrame
    network: pd.DataFrame


def depot_and_sites(n_parts: int = 60, n_weeks: int = 156, seed: int = 0) -> SupplyNetwork:
    """Weekly issues of parts at six sites, up to December 2025. A part's sites swing together.

    >>> demand, items, network = depot_and_sites(5)
    >>> len(items), list(network.columns)
    (40, ['store', 'supplied_by', 'transit_days'])
    """
    if n_parts < 1 or n_weeks < 1:
        raise InputError("a sample needs at least one part and one week")
    rng = np.random.default_rng(seed)
    parts, sites = np.array([f"P-{101 + at}" for at in range(n_parts)]), np.array(list(_SITE_SIZES))
    usual = rng.lognormal(0.3, 1.2, (n_parts, 1)) * list(_SITE_SIZES.values())
    usual *= rng.lognormal(0, 0.3, usual.shape)
    swings = rng.gamma(25, 1 / 25, (n_parts, 1, n_weeks))
    issues = rng.poisson(usual[:, :, None] * swings * rng.gamma(6, 1 / 6, (*usual.shape, n_weeks)))
    part, site, week = issues.nonzero()
    dates = (_LAST_WEEK - 7 * (n_weeks - 1 - week)).astype("datetime64[s]")
    demand = {
        "item": parts[part],
        "store": sites[site],
        "date": dates,
        "quantity": issues[issues > 0],
    }
    links = [(store, *link) for store, link in _LINKS.items()]
    return SupplyNetwork(
        pd.DataFrame(demand),
        _items(parts, usual, rng),
        pd.DataFrame(links, columns=["store", "supplied_by", "transit_days"]),
    )


def _items(parts: np.ndarray, usual: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """The depot has the supplier's terms. A site holds a few weeks of demand, or a year's."""
    n_parts, total = len(parts), usual.sum(axis=1)
    supplier = rng.choice(list(_SUPPLIERS), n_parts)
    days = np.array([_SUPPLIERS[name] for name in supplier])
    pack = np.select([total > 40, total > 10], [20, 5], 1)
    central = {
        "store": "CENTRAL",
        "description": [
            f"{kind} {size}"
            for kind, size in zip(
                rng.choice(_KINDS, n_parts), rng.integers(10, 99, n_parts), strict=True
            )
        ],
        "supplier": supplier,
        "unit_cost": (40 * rng.lognormal(0, 0.8, n_parts) / np.sqrt(total)).round(2) + 0.5,
        "lead_time_days": days,
        "on_hand": np.rint(total * rng.uniform(0.2, 2.5, n_parts)),
        "on_order": np.rint(total * (days / 7 - 1) * rng.uniform(0.7, 1.1, n_parts)),
        "moq": 2 * pack,
    }
    southern = usual[:, 3:].sum(axis=1)
    hub = {"store": "SOUTH-HUB", "on_hand": np.rint(southern * rng.uniform(0, 2, n_parts))}
    weeks = np.where(rng.random(usual.shape) < _OVERSTOCKED, 50, rng.uniform(1.5, 4.5, usual.shape))
    stock = np.rint((usual + 0.3) * weeks)
    sites = [{"store": name, "on_hand": stock[:, at]} for at, name in enumerate(_SITE_SIZES)]
    tables = (pd.DataFrame({"item": parts, **columns}) for columns in (central, hub, *sites))
    return pd.concat(tables, ignore_index=True)
