"""What the global models share: all but their learners."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from forecasting.forecaster import Forecaster, Outlook, Range
from forecasting.learning.examples import Examples
from forecasting.learning.forecast import LearnedForecast
from forecasting.learning.hurdle import Hurdle
from forecasting.learning.training import Learners, fit_hurdle
from forecasting.models.pooled import best_half_life, outlook_from_rates
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import Evidence
from forecasting.preparation.sampling import sample_items
from forecasting.statistical.first_sales import FirstSales
from forecasting.statistical.rates import Rates

_MOST_CELLS = 600_000
_LEAST_ITEMS = 500
# Fewer sales than this teach less than the pooled model already assumes.
_LEAST_SALES = 300
_LEAST_EXAMPLES_A_FOLD = 100


class Learned(Forecaster):
    """One model for the whole catalogue, of total demand over any horizon and of its error.

    Attributes:
        hurdle_: The fitted model; None if the history was too thin, and the pooled one stands in.
        half_life_: The pooled model's.
        first_sales_: The pooled model's.
        pooled_weight_: The pooled model's share in the forecasts of the fitted one.
    """

    name: ClassVar[str]
    bounds: ClassVar[Mapping[str, Range]] = {"max_samples": Range(1, 100_000_000)}
    aliases: ClassVar[Mapping[str, str]] = {"examples": "max_samples"}
    max_samples: int
    seed: int
    first_sales_: FirstSales | None = None
    pooled_weight_ = 0.0

    @abstractmethod
    def _learners(self) -> Learners: ...

    def importances(self) -> Mapping[str, float]:
        return self.hurdle_.importances() if self.hurdle_ else {}

    def _learn(self, panel: DemandPanel) -> None:
        count = max(_MOST_CELLS // max(panel.n_periods, 1), _LEAST_ITEMS)
        sample = sample_items(panel, count, self.seed)
        self.half_life_ = best_half_life(sample)
        self.first_sales_ = FirstSales.learn(sample)
        self.hurdle_ = self._fit_hurdle(sample)

    def _fit_hurdle(self, panel: DemandPanel) -> Hurdle | None:
        evidence = Evidence(panel)
        examples = Examples.draw(evidence, self.max_samples, self.seed)
        sold = examples.total > 0
        if evidence.sales.sum() < _LEAST_SALES or not sold.any():
            return None
        if np.bincount(examples.fold[sold], minlength=2).min() < _LEAST_EXAMPLES_A_FOLD:
            return None
        return fit_hurdle(evidence, examples, self._learners(), self.seed)

    def _outlook(self, evidence: Evidence) -> Outlook:
        rates = Rates.pooled(evidence, self.half_life_).with_first_sales(
            evidence, self.first_sales_
        )
        if self.hurdle_:
            return LearnedForecast(self.hurdle_, evidence, rates, self.pooled_weight_).outlook(
                self.name
            )
        return outlook_from_rates(evidence, rates, self.name, pooled=True)
