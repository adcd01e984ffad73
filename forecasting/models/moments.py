"""The baseline: the historical mean and deviation, with a normal distribution."""

import numpy as np

from forecasting import phrases
from forecasting.distributions import Flags, Floats, Normal
from forecasting.forecaster import Forecaster, Outlook
from forecasting.horizons.interpolation import checked_horizon
from forecasting.preparation.evidence import Evidence
from forecasting.statistical.rates import Rates


class Moments(Forecaster):
    """Over h periods, a normal with mean h*mu and deviation sigma*sqrt(h).

    The history is taken as it is, absurd quantities included. Only an item that has none borrows.
    """

    def _outlook(self, evidence: Evidence) -> Outlook:
        panel, unseen = evidence.panel, evidence.periods == 0
        mean, std = panel.moments()
        if unseen.any():
            borrowed = Rates.pooled(evidence, half_life=np.inf).distribution(1)
            mean = np.where(unseen, borrowed.mean, mean)
            std = np.where(unseen, np.sqrt(borrowed.variance), std)

        def total(horizon: Floats) -> Normal:
            horizon = checked_horizon(horizon, panel.n_items)
            return Normal(mean * horizon, std * np.sqrt(horizon), panel.whole)

        def notes(horizon: Floats) -> dict[str, Flags]:
            found = evidence.notes() | {phrases.NEW_ITEM: unseen}
            del found[phrases.CAPPED]
            return found

        drivers = {phrases.USUAL_DEMAND: ~unseen, phrases.SIMILAR_ITEMS: unseen}
        names = np.full(panel.n_items, "moments", dtype=object)
        return Outlook(total, names, notes, lambda horizon: drivers)
