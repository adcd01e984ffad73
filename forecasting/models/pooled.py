"""The statistical model that stands in wherever data is too thin to learn from."""

import numpy as np

from forecasting import phrases
from forecasting.distributions import Flags, Floats
from forecasting.evidence import Evidence
from forecasting.forecaster import Forecaster, Outlook
from forecasting.ladder import Ladder
from forecasting.panel import DemandPanel
from forecasting.rates import Rates
from forecasting.sampling import sample_items
from forecasting.scoring import actual_totals, pinball

_HALF_LIVES_IN_YEARS = (100.0, 2.0, 1.0, 0.5, 0.25, 0.1)
_DEFAULT_HALF_LIFE_IN_YEARS = 2.0
_LEVELS = (0.5, 0.8, 0.95)
_TRIAL_CELLS = 60_000
_LEAST_TRIALS = 60


class Pooled(Forecaster):
    """Discounted rates of each item, drawn towards those of similar items.

    Attributes:
        half_life_: The periods after which history counts half, chosen on rolling origins.
    """

    def _learn(self, panel: DemandPanel) -> None:
        self.half_life_ = best_half_life(panel)

    def _outlook(self, evidence: Evidence) -> Outlook:
        rates = Rates.pooled(evidence, self.half_life_)
        return outlook_from_rates(evidence, rates, "pooled")


def outlook_from_rates(
    evidence: Evidence, rates: Rates, name: str, pooled: Flags | bool = False
) -> Outlook:
    """The outlook of a model that expects the same of every period to come.

    `pooled` marks the items for which the pooled model stands in.
    """
    panel = evidence.panel
    stood_in = np.broadcast_to(pooled, panel.n_items)
    ladder = Ladder(rates.rung, panel.calendar.period, panel.whole)

    def notes(horizon: Floats) -> dict[str, Flags]:
        return evidence.notes() | {
            phrases.SIMPLER_MODEL: stood_in,
            phrases.CONSTANT: evidence.constant,
            phrases.EXTRAPOLATED: (horizon > evidence.periods) & (evidence.sales > 0),
        }

    drivers = evidence.drivers(rates.mean)
    names = np.where(stood_in, "pooled", name).astype(object)
    return Outlook(ladder.total, names, notes, lambda horizon: drivers)


def best_half_life(panel: DemandPanel) -> float:
    """The half-life with the least pinball loss at three past origins, if there is enough past."""
    per_year = panel.calendar.period.per_year
    horizon = max(min(round(per_year / 4), panel.n_periods // 8), 1)
    origins = [panel.n_periods - step * horizon for step in (1, 2, 3)]
    if origins[-1] < 4 or len(origins) * panel.n_items < _LEAST_TRIALS:
        return max(_DEFAULT_HALF_LIFE_IN_YEARS * per_year, 6.0)
    panel = sample_items(panel, max(_TRIAL_CELLS // panel.n_periods, _LEAST_TRIALS), seed=0)
    candidates = np.maximum(np.array(_HALF_LIVES_IN_YEARS) * per_year, 2.0)
    losses = [_losses(panel, origin, horizon, candidates) for origin in origins]
    return float(candidates[np.argmin(np.nansum(losses, axis=0))])


def _losses(panel: DemandPanel, origin: int, horizon: int, half_lives: Floats) -> list[float]:
    evidence = Evidence(panel.until(origin))
    actual, scale = actual_totals(panel, origin, horizon), evidence.panel.moments()[1]
    # No single total may choose for the whole catalogue.
    actual = np.minimum(actual, 10 * horizon * evidence.demand.max(axis=1))
    rungs = (Rates.pooled(evidence, half_life).rung(horizon) for half_life in half_lives)
    return [pinball(actual, rung.quantiles(_LEVELS), _LEVELS, scale) for rung in rungs]
