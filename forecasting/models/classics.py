"""The classics of intermittent demand: Croston's method as corrected, and TSB.

They give a mean. The spread around it is the pooled model's, so that they can set stock levels.
"""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from forecasting.arrays import ratio, row_sums
from forecasting.distributions import Flags, Floats
from forecasting.forecaster import Forecaster, Outlook, Range
from forecasting.models.pooled import outlook_from_rates
from forecasting.preparation.evidence import Evidence
from forecasting.statistical.rates import Rates


class _Smoothing(Forecaster):
    """Exponential smoothing of sizes and of how often they come, from their historical means."""

    name: ClassVar[str]
    search_space: ClassVar[Mapping[str, Range]] = {"alpha": Range(0.02, 0.4, log=True)}
    bounds: ClassVar[Mapping[str, Range]] = {"alpha": Range(1e-6, 0.999999)}
    aliases: ClassVar[Mapping[str, str]] = {"smoothing": "alpha"}

    def __init__(self, *, alpha: float = 0.1) -> None:
        self.alpha = alpha

    @abstractmethod
    def _occurrence(self, evidence: Evidence) -> Floats: ...

    def _outlook(self, evidence: Evidence) -> Outlook:
        pooled = Rates.pooled(evidence, half_life=np.inf)
        own = (evidence.sales > 0) & ~evidence.constant
        size = self._smoothed(evidence.demand, evidence.demand > 0)
        rates = replace(
            pooled,
            occurrence=np.where(own, self._occurrence(evidence), pooled.occurrence),
            size=np.where(own, size, pooled.size),
            alive=np.where(own, 1.0, pooled.alive),
        )
        return outlook_from_rates(evidence, rates, self.name, pooled=~own)

    def _smoothed(self, values: np.ndarray, counted: Flags) -> Floats:
        count, values = counted.sum(axis=1), np.where(counted, values, 0.0)
        kept = (1 - self.alpha) ** np.arange(counted.shape[1] + 1)
        later = count[:, None] - np.cumsum(counted, axis=1)
        start = ratio(row_sums(values), count)
        return start * kept[count] + self.alpha * row_sums(values * kept[later])


class SBA(_Smoothing):
    """Croston's size over interval, times 1 - alpha/2 (Syntetos and Boylan 2005)."""

    name = "sba"

    def _occurrence(self, evidence: Evidence) -> Floats:
        sold, clock = evidence.demand > 0, np.cumsum(evidence.launched, axis=1)
        intervals = np.diff(np.maximum.accumulate(clock * sold, axis=1), axis=1, prepend=0)
        return ratio(1 - self.alpha / 2, self._smoothed(intervals, sold))


class TSB(_Smoothing):
    """The chance of demand is updated in every period (Teunter, Syntetos and Babai 2011)."""

    name = "tsb"

    def _occurrence(self, evidence: Evidence) -> Floats:
        return np.minimum(self._smoothed(evidence.demand > 0, evidence.launched), 1)
