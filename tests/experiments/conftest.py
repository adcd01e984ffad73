import numpy as np
import pandas as pd
import pytest

from experiments.inputs import Inputs
from forecasting.calendar import Period
from forecasting.panel import DemandPanel


@pytest.fixture(scope="session")
def inputs_of():
    """Inputs from a matrix of demand, with the items table's columns as keywords."""

    def build(quantity, period=Period.MONTH, tables=None, **columns):
        panel = DemandPanel.from_array(quantity, period=period)
        return Inputs(panel, pd.DataFrame(columns, index=panel.items), **(tables or {}))

    return build


@pytest.fixture(scope="session")
def lumpy():
    """Synthetic demand: 120 items over 48 months, from rare lumps to steady use."""
    rng = np.random.default_rng(7)
    rate = rng.lognormal(-0.5, 1.5, (120, 1)) * np.linspace(1, rng.uniform(0.2, 1.5, 120), 48).T
    return (rng.poisson(rate) * rng.integers(1, 4, rate.shape)).astype(float)
