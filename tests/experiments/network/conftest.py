import numpy as np
import pandas as pd
import pytest

import orderpoint

DATES = pd.date_range("2021-01-04", periods=156, freq="7D")


@pytest.fixture(scope="session")
def history():
    """Makes a history from rates, or from series, by store and part."""

    def make(rates, seed=0):
        rng = np.random.default_rng(seed)
        series = {
            place: rng.poisson(rate, len(DATES)) if np.isscalar(rate) else rate
            for place, rate in rates.items()
        }
        return pd.concat(
            pd.DataFrame({"item": part, "store": store, "date": DATES, "quantity": quantity})
            for (store, part), quantity in series.items()
        )

    return make


@pytest.fixture(scope="session")
def links():
    """Makes a network table from `store=(supplied_by, transit_days)`."""
    columns = ["store", "supplied_by", "transit_days"]
    return lambda **stores: pd.DataFrame([(s, *to) for s, to in stores.items()], columns=columns)


@pytest.fixture(scope="session")
def plan():
    usual = {"model": "pooled", "lead_time": "4w", "tracking": False, "projection_horizon": "8w"}
    return lambda demand, **given: orderpoint.plan(demand, **usual | given)
