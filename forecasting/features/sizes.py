"""How large an item's sales have been: against its usual one, and counted in units."""

import numpy as np

from forecasting.arrays import Indices
from forecasting.distributions import Floats
from forecasting.evidence import Evidence
from forecasting.features.history import History

_LARGEST_EXACT_COUNT = 2**53


def size_features(
    evidence: Evidence, history: History, item: Indices, origin: Indices
) -> dict[str, Floats]:
    demand, sold, now = evidence.demand, evidence.demand > 0, (item, origin - 1)
    usual, whole = history.rate / history.occurrence, evidence.least_sale[item] > 0

    def so_far(operation: np.ufunc, values: np.ndarray) -> Floats:
        return operation.accumulate(values, axis=1)[now]

    def in_units(count: Floats, most: float) -> Floats:
        """Only whole units tell of noise, since litres could as well be millilitres."""
        return np.where(whole, np.minimum(np.log(count), most), most)

    smallest, largest = (
        so_far(np.minimum, np.where(sold, demand, np.inf)),
        so_far(np.maximum, demand),
    )
    mean_log = so_far(np.add, np.log(np.where(sold, demand, 1))) / history.sales
    divisor = so_far(np.gcd, np.minimum(demand, _LARGEST_EXACT_COUNT).astype(np.int64))
    return {
        "usual size": in_units(usual, 7),
        "smallest size": np.log(smallest / usual),
        "largest size": np.log(largest / usual),
        "geometric mean size": mean_log - np.log(usual),
        "smallest sale in units": in_units(smallest, 3),
        "largest sale in units": in_units(largest, 4),
        "deviation in units": in_units(history.deviation + 0.01, 3),
        "units sold": in_units(so_far(np.add, demand), 7),
        "units that sales come in": in_units(np.maximum(divisor, 1), 3),
        "share of single units": whole * so_far(np.add, demand == 1) / history.sales,
    }
