"""The statistical model that stands in wherever data is too thin to learn from."""

import numpy as np

from forecasting import phrases
from forecasting.distributions import Flags, Floats
from forecasting.evaluation.validation import RollingOrigins
from forecasting.forecaster import Forecaster, Outlook
from forecasting.horizons.interpolation import HorizonInterpolator
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import Evidence
from forecasting.preparation.sampling import sample_items
from forecasting.statistical.first_sales import FirstSales
from forecasting.statistical.rates import Rates

_HALF_LIVES_IN_YEARS = (100.0, 2.0, 1.0, 0.5, 0.25, 0.1)
_DEFAULT_HALF_LIFE_IN_YEARS = 2.0
_TRIAL_CELLS = 60_000
_MOST_ITEMS = 5000
_LEAST_TRIALS = 60
# Losses this close are a tie, which the longer memory wins.
_TIE = 1.01


class Pooled(Forecaster):
    """Discounted rates of each item, drawn towards those of similar items.

    Attributes:
        half_life_: The periods after which history counts half, chosen on rolling origins.
        first_sales_: What to expect of items without a sale, if the catalogue could tell.
    """

    first_sales_: FirstSales | None = None

    def _learn(self, panel: DemandPanel) -> None:
        self.half_life_ = best_half_life(panel)
        self.first_sales_ = FirstSales.learn(sample_items(panel, _MOST_ITEMS, seed=0))

    def _outlook(self, evidence: Evidence) -> Outlook:
        rates = Rates.pooled(evidence, self.half_life_).with_first_sales(
            evidence, self.first_sales_
        )
        return outlook_from_rates(evidence, rates, "pooled")


def outlook_from_rates(
    evidence: Evidence, rates: Rates, name: str, pooled: Flags | bool = False
) -> Outlook:
    """The outlook of a model that expects the same of every period to come.

    `pooled` marks the items for which the pooled model stands in.
    """
    panel = evidence.panel
    stood_in = np.broadcast_to(pooled, panel.n_items)
    interpolator = HorizonInterpolator(rates.distribution, panel.calendar.period, panel.whole)

    def notes(horizon: Floats) -> dict[str, Flags]:
        return evidence.notes() | {
            phrases.SIMPLER_MODEL: stood_in,
            phrases.CONSTANT: evidence.constant,
            phrases.EXTRAPOLATED: (horizon > evidence.periods) & (evidence.sales > 0),
        }

    drivers = evidence.drivers(rates.mean)
    names = np.where(stood_in, "pooled", name).astype(object)
    return Outlook(interpolator.total, names, notes, lambda horizon: drivers)


def best_half_life(panel: DemandPanel) -> float:
    """The half-life that did best at three past origins, if there is enough past to tell."""
    per_year = panel.calendar.period.per_year
    sample = sample_items(
        panel, max(_TRIAL_CELLS // max(panel.n_periods, 1), _LEAST_TRIALS), seed=0
    )
    rolling = RollingOrigins.of(sample, count=3)
    if len(rolling.origins) * sample.n_items < _LEAST_TRIALS:
        return max(_DEFAULT_HALF_LIFE_IN_YEARS * per_year, 6.0)
    half_lives = np.maximum(np.array(_HALF_LIVES_IN_YEARS) * per_year, 2.0)
    losses = rolling.losses(
        lambda past: (Rates.pooled(past, each).distribution for each in half_lives)
    )
    return float(half_lives[np.argmax(losses <= losses.min() * _TIE)])
