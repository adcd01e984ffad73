"""Absurd quantities, such as a part number typed into the quantity column."""

import numpy as np

from forecasting.distributions import Flags, Floats
from forecasting.panel import DemandPanel

_MOST_CAPPED = 3
_SALES_FOR_ONE_MORE = 40


def credible_demand(panel: DemandPanel) -> tuple[Floats, Flags]:
    """The demand of the observed periods with absurd quantities capped, and who had one.

    A quantity is absurd when it is over 8 + 80/n times the largest of the item's n other sales,
    and is then cut to that sale. Few sales prove little, and real lumps must survive.
    """
    demand = np.ascontiguousarray(np.where(panel.observed, panel.quantity, 0.0))
    sales = np.count_nonzero(demand, axis=1)
    largest = np.sort(demand, axis=1)[:, : -_MOST_CAPPED - 2 : -1]
    cap = np.full(panel.n_items, np.inf)
    for suspects in range(1, largest.shape[1]):
        others = sales - suspects
        limit = largest[:, suspects] * (8 + 80 / np.maximum(others, 1))
        absurd = (others > _SALES_FOR_ONE_MORE * (suspects - 1)) & (
            largest[:, suspects - 1] > limit
        )
        cap = np.where(absurd, largest[:, suspects], cap)
    return np.minimum(demand, cap[:, None], out=demand), np.isfinite(cap)
