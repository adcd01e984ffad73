"""The default: a blend of three kinds of learner, and of the pooled model where data is thin."""

from functools import partial

import numpy as np
from scipy.special import expit, logit

from forecasting.evaluation.validation import RollingOrigins
from forecasting.horizons.interpolation import DistributionAt
from forecasting.learning.forecast import LearnedForecast
from forecasting.learning.linear import Linear
from forecasting.learning.training import Learners
from forecasting.models.boosted import Boosted
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import Evidence
from forecasting.preparation.sampling import sample_items
from forecasting.statistical.rates import Rates

_PENALTY = 0.05
# From this many periods with demand on, the pooled model adds nothing.
_AMPLE_SALES = 5000
_SALES_FOR_HALF = 700
# A loss greater by this share multiplies the odds of the pooled model's weight by e.
_LOSS_SCALE = 0.03
_POOLED_ALONE = 0.95


class Auto(Boosted):
    """Trees and regressions, weighed on periods they did not see, and a network of quantiles.

    On a small catalogue the pooled model joins them, the more the better it does on rolling
    origins. The settings are those of the trees.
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

    def _learn(self, panel: DemandPanel) -> None:
        super()._learn(panel)
        sales = int((panel.observed & (panel.quantity > 0)).sum())
        self.pooled_weight_ = 0.0
        if self.hurdle_ and sales < _AMPLE_SALES:
            # A share that moves smoothly: a choice between the two would flip from fit to fit.
            share = (1 - sales / _AMPLE_SALES) / (1 + sales / _SALES_FOR_HALF)
            self.pooled_weight_ = float(
                expit(logit(share) + self._excess_loss(panel) / _LOSS_SCALE)
            )
        if self.pooled_weight_ > _POOLED_ALONE:
            self.hurdle_ = None

    def _excess_loss(self, panel: DemandPanel) -> float:
        """The log of the learners' loss over the pooled model's, on rolling origins."""
        panel = sample_items(panel, panel.n_items, self.seed)
        rolling = RollingOrigins.of(panel, count=6)
        trial = self._fit_hurdle(panel.until(rolling.origins[0])) if rolling.origins else None
        if trial is None:
            return np.inf

        def candidates(evidence: Evidence) -> list[DistributionAt]:
            rates = Rates.pooled(evidence, self.half_life_)
            return [LearnedForecast(trial, evidence, rates).distribution, rates.distribution]

        learned, pooled = rolling.losses(candidates)
        return float(np.log((learned + 1e-9) / (pooled + 1e-9)))
