"""The default: a blend of three kinds of learner, or the pooled model where that does better."""

from functools import partial

from forecasting.evaluation.validation import RollingOrigins
from forecasting.horizons.interpolation import DistributionAt
from forecasting.learning.forecast import LearnedForecast
from forecasting.learning.hurdle import Hurdle
from forecasting.learning.linear import Linear
from forecasting.learning.training import Learners
from forecasting.models.boosted import Boosted
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import Evidence
from forecasting.statistical.rates import Rates

_PENALTY = 0.05
# From this many periods with demand on, learning wins, and a trial would only cost time.
_AMPLE_SALES = 5000


class Auto(Boosted):
    """Trees and regressions, weighed on periods they did not see, and a network of quantiles.

    On a small catalogue the blend must first beat the pooled model on rolling origins. The
    settings are those of the trees.
    """

    name = "auto"

    def _learners(self) -> Learners:
        trees, linear = super()._learners(), partial(Linear.fit, penalty=_PENALTY)
        return Learners(
            chance=[*trees.chance, linear],
            size=[*trees.size, linear],
            spread=[*trees.spread, linear],
            quantiles=True,
        )

    def _fit_hurdle(self, panel: DemandPanel) -> Hurdle | None:
        ample = (panel.observed & (panel.quantity > 0)).sum() >= _AMPLE_SALES
        return super()._fit_hurdle(panel) if ample or self._beats_pooled(panel) else None

    def _beats_pooled(self, panel: DemandPanel) -> bool:
        rolling = RollingOrigins.of(panel, count=6)
        trial = super()._fit_hurdle(panel.until(rolling.origins[0])) if rolling.origins else None
        if trial is None:
            return False

        def candidates(evidence: Evidence) -> list[DistributionAt]:
            rates = Rates.pooled(evidence, self.half_life_)
            return [LearnedForecast(trial, evidence, rates).distribution, rates.distribution]

        learned, pooled = rolling.losses(candidates)
        return bool(learned < pooled)
