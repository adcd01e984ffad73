"""Bounded samples, so that the cost of a fit does not grow with the catalogue."""

import hashlib

import numpy as np
import pandas as pd

from forecasting.distributions import Floats
from forecasting.panel import DemandPanel


def sample_items(panel: DemandPanel, count: int, seed: int) -> DemandPanel:
    """At most `count` items, chosen and ordered by their codes: the file's order is no matter."""
    codes = pd.util.hash_array(panel.items.to_numpy(object), hash_key=f"{seed:016}"[-16:])
    return panel.take(np.argsort(codes, kind="stable")[:count])


def item_draws(panel: DemandPanel, seed: int, purpose: str) -> Floats:
    """A uniform number for each item, which depends on its code and not on the other items."""
    key = hashlib.sha256(f"{seed} {purpose}".encode()).hexdigest()[:16]
    return (pd.util.hash_array(panel.items.to_numpy(object), hash_key=key) >> 11) / 2.0**53
