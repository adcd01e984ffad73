"""Rolling-origin validation: which of some candidates would have forecast the recent past best."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from forecasting.distributions import Floats
from forecasting.evaluation.scoring import actual_totals, pinball
from forecasting.horizons.interpolation import STEPS, DistributionAt
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import NEW_FOR, Evidence

_LEVELS = (0.5, 0.8, 0.95)


@dataclass(frozen=True, eq=False)
class RollingOrigins:
    """The last origins of a panel, earliest first, each a `horizon` after the one before."""

    panel: DemandPanel
    origins: range
    horizon: int

    @classmethod
    def of(cls, panel: DemandPanel, count: int) -> "RollingOrigins":
        """At most `count` origins in the last third of the history, up to a quarter apart."""
        period, room = panel.calendar.period, panel.n_periods // 3
        longest = max(min(period.per_year / 4, room / count), 1)
        horizon = max(step for step in STEPS[period] if step <= longest)
        first = max(panel.n_periods - horizon * min(count, room), NEW_FOR)
        return cls(panel, range(first, panel.n_periods, horizon), horizon)

    def losses(self, candidates: Callable[[Evidence], Iterable[DistributionAt]]) -> Floats:
        """Each candidate's pinball loss, in the items' own deviations."""
        return np.nansum([self._losses_at(origin, candidates) for origin in self.origins], axis=0)

    def _losses_at(
        self, origin: int, candidates: Callable[[Evidence], Iterable[DistributionAt]]
    ) -> list[float]:
        evidence = Evidence(self.panel.until(origin))
        # No single total may choose for the whole catalogue.
        most = 10 * self.horizon * evidence.demand.max(axis=1)
        actual = np.minimum(actual_totals(self.panel, origin, self.horizon), most)
        scale = evidence.panel.moments()[1]
        distributions = (distribution_at(self.horizon) for distribution_at in candidates(evidence))
        return [
            pinball(actual, distribution.quantiles(_LEVELS), _LEVELS, scale)
            for distribution in distributions
        ]
