"""The baseline: the historical mean and deviation, with a normal distribution."""

from typing import Self

import numpy as np

from forecasting.distributions import Floats, Normal
from forecasting.forecaster import Forecaster, Outlook
from forecasting.panel import DemandPanel


class Moments(Forecaster):
    """Over h periods, a normal with mean h*mu and deviation sigma*sqrt(h)."""

    def fit(self, panel: DemandPanel) -> Self:
        return self

    def outlook(self, panel: DemandPanel) -> Outlook:
        mean, std = panel.moments()

        def total(horizon: Floats) -> Normal:
            return Normal(mean * horizon, std * np.sqrt(horizon), panel.whole)

        return Outlook(total, model=np.full(panel.n_items, "moments", dtype=object))
