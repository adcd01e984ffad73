"""Figures by which a stock and its suppliers are judged."""

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import Floats
from policies.classical.checks import SMALLEST, non_negative, positive, require


def turnover(*, demand: ArrayLike, mean_stock: ArrayLike) -> Floats:
    """How many times a year the stock is renewed: use a year / mean stock, in units or in money.

    >>> print(turnover(demand=1200, mean_stock=300))
    4.0
    """
    return non_negative("demand", demand) / positive("mean_stock", mean_stock)


def supplier_scores(
    *,
    unit_cost: ArrayLike,
    lead_time: ArrayLike,
    on_time: ArrayLike,
    weights: ArrayLike = (1, 1, 1),
) -> Floats:
    """Each supplier's weighted mean of three marks: least c/c, least L/L, and on time/best on time.

    A supplier that is best at all three scores 1.

    Args:
        unit_cost: c, each supplier's price for the same goods.
        lead_time: L, in any one unit.
        on_time: The share of deliveries that came on time.
        weights: Of price, lead time and punctuality; only their ratios matter.

    >>> supplier_scores(unit_cost=[8, 10], lead_time=[60, 30], on_time=[0.6, 1], weights=[2, 1, 1])
    array([0.775, 0.9  ])
    """
    price, lead_time, on_time = np.broadcast_arrays(
        positive("unit_cost", unit_cost),
        non_negative("lead_time", lead_time),
        non_negative("on_time", on_time),
    )
    require(on_time <= 1, "on_time is a share of deliveries: write 95% as 0.95")
    weights = non_negative("weights", weights)
    require(
        weights.shape == (3,) and weights.any(),
        "give three weights, not all 0: for price, lead time and punctuality",
    )
    marks = [
        _mark(price.min(), price),
        _mark(lead_time.min(), lead_time),
        _mark(on_time, on_time.max()),
    ]
    return np.average(marks, axis=0, weights=weights)


def _mark(smaller: Floats, larger: Floats) -> Floats:
    return np.where(larger > 0, smaller / np.maximum(larger, SMALLEST), 1)
