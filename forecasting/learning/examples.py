"""Past forecasts to learn from: a bounded sample of (item, origin, horizon), with what followed."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Indices, running_sums, window_sums
from forecasting.distributions import Floats
from forecasting.evidence import NEW_FOR, Evidence
from forecasting.ladder import STEPS

# A horizon can be learned from a history this many times as long.
_HISTORY_A_HORIZON = 2.5
# An origin is half as likely to be drawn if it lies back by this share of the history, plus its
# horizon: long totals need a longer stretch to differ from each other.
_HALF_LIFE = 0.1
# Long totals overlap, so each teaches less than a short one.
_SHORT_BIAS = 0.65
_DRAWS_AN_EXAMPLE = 2


@dataclass(frozen=True, eq=False)
class Examples:
    """One value an example. Its total was observed throughout, and its item had sold before."""

    item: Indices
    origin: Indices
    horizon: Indices
    total: Floats

    @classmethod
    def draw(cls, evidence: Evidence, most: int, seed: int) -> "Examples":
        panel, rng = evidence.panel, np.random.default_rng(seed)
        steps = np.array(STEPS[panel.calendar.period])
        steps = steps[steps <= max(panel.n_periods / _HISTORY_A_HORIZON, 1)]
        items = np.flatnonzero(evidence.has_record)
        most = min(most, len(items) * max(panel.n_periods - NEW_FOR, 0) * 2)
        size, odds = most * _DRAWS_AN_EXAMPLE, steps**-_SHORT_BIAS
        item, horizon = rng.choice(items, size), rng.choice(steps, size, p=odds / odds.sum())

        latest = panel.n_periods - horizon
        decay = np.log(2) / (_HALF_LIFE * panel.n_periods + horizon)
        back = -np.log1p(rng.random(size) * np.expm1(-decay * (latest - NEW_FOR + 1))) / decay
        origin = latest - back.astype(np.intp)

        observed, demand = running_sums(panel.observed), running_sums(evidence.demand)
        usable = window_sums(observed, item, origin, origin + horizon) == horizon
        usable &= window_sums(observed, item, 0, origin) >= NEW_FOR
        usable &= window_sums(demand, item, 0, origin) > 0
        item, origin, horizon = (each[usable][:most] for each in (item, origin, horizon))
        return cls(item, origin, horizon, window_sums(demand, item, origin, origin + horizon))

    def folds(self, blocks: int = 6) -> Indices:
        """0 or 1, by alternate stretches of time: a shock common to all items stays a surprise."""
        middle = self.origin + self.horizon / 2
        return np.searchsorted(np.quantile(middle, np.arange(1, blocks) / blocks), middle) % 2
