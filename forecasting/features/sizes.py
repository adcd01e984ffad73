"""How large an item's sales have been: against its usual one, and counted in units."""

from collections.abc import Callable

import numpy as np

from forecasting.arrays import Indices
from forecasting.distributions import Floats
from forecasting.features.history import ItemStatistics
from forecasting.preparation.evidence import Evidence

_LARGEST_EXACT_COUNT = 2**53


def size_features(
    evidence: Evidence, history: ItemStatistics, item: Indices, origin: Indices
) -> dict[str, Floats]:
    so_far = _over_sales(evidence.demand, item, origin)
    usual, whole = history.rate / history.occurrence, evidence.least_sale[item] > 0

    def in_units(count: Floats, most: float) -> Floats:
        """Only whole units tell of noise, since litres could as well be millilitres."""
        return np.where(whole, np.minimum(np.log(count), most), most)

    sizes = evidence.demand[evidence.demand > 0]
    smallest, largest = so_far(np.minimum, sizes, np.inf), so_far(np.maximum, sizes, 0)
    mean_log = so_far(np.add, np.log(sizes), 0) / history.sales
    divisor = so_far(np.gcd, np.minimum(sizes, _LARGEST_EXACT_COUNT).astype(np.int64), 0)
    return {
        "usual size": in_units(usual, 7),
        "smallest size": np.log(smallest / usual),
        "largest size": np.log(largest / usual),
        "geometric mean size": mean_log - np.log(usual),
        "smallest sale in units": in_units(smallest, 3),
        "largest sale in units": in_units(largest, 4),
        "deviation in units": in_units(history.deviation + 0.01, 3),
        "units sold": in_units(so_far(np.add, sizes, 0), 7),
        "units that sales come in": in_units(np.maximum(divisor, 1), 3),
        "share of single units": whole * so_far(np.add, 1.0 * (sizes == 1), 0) / history.sales,
    }


def _over_sales(
    demand: Floats, item: Indices, origin: Indices
) -> Callable[[np.ufunc, np.ndarray, float], Floats]:
    """A function that reduces one value a sale to one an (item, origin), given a neutral value."""
    sold = demand > 0
    counts = sold.sum(axis=1)
    if (origin == demand.shape[1]).all():
        # A forecast takes all of an item's sales, so no running result is needed.
        starts, row = (np.cumsum(counts) - counts)[counts > 0], (np.cumsum(counts > 0) - 1)[item]
        return lambda operation, values, neutral: operation.reduceat(values, starts)[row]

    def running(operation: np.ufunc, values: np.ndarray, neutral: float) -> Floats:
        table = np.full(demand.shape, neutral, values.dtype)
        table[sold] = values
        return operation.accumulate(table, axis=1)[item, origin - 1]

    return running
