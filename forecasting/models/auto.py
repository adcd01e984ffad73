"""The default: a blend of three kinds of learner, and of the pooled model where data is thin."""

from functools import partial

from forecasting.learning.linear import Linear
from forecasting.learning.training import Learners
from forecasting.models.boosted import Boosted
from forecasting.panel import DemandPanel

_PENALTY = 0.05
# From this many periods with demand on, the pooled model adds nothing.
_AMPLE_SALES = 5000
_SALES_FOR_HALF = 700
_POOLED_ALONE = 0.95


class Auto(Boosted):
    """Trees and regressions, weighed on periods they did not see, and a network of quantiles.

    On a small catalogue the pooled model joins them, and may stand in for them. The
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

    def _learn(self, panel: DemandPanel) -> None:
        super()._learn(panel)
        self.pooled_weight_ = _pooled_weight(panel, self.half_life_) if self.hurdle_ else 0.0
        if self.pooled_weight_ > _POOLED_ALONE:
            self.hurdle_ = None


def _pooled_weight(panel: DemandPanel, half_life: float) -> float:
    """The pooled model's share: greater with fewer sales, and where regular demand never shifts.

    A long best half-life shows that there is no movement for the learners to learn. A trial of the
    two models on a small catalogue would be too noisy: its winner changes from month to month.
    """
    sales = int((panel.observed & (panel.quantity > 0)).sum())
    share = max(1 - sales / _AMPLE_SALES, 0) / (1 + sales / _SALES_FOR_HALF)
    years, density = half_life / panel.calendar.period.per_year, sales / panel.observed.sum()
    odds = share / (1 - share) * years**density
    return float(odds / (1 + odds))
