"""Totals of periods drawn at random from each item's own history."""

from dataclasses import replace

import numpy as np

from forecasting.arrays import ratio, row_sums
from forecasting.distributions import EDGES, WEIGHTS, Floats
from forecasting.forecaster import Forecaster, Outlook
from forecasting.horizons.interpolation import HorizonInterpolator, HurdleDistribution
from forecasting.models.pooled import outlook_from_rates
from forecasting.preparation.evidence import Evidence
from forecasting.statistical.rates import Rates

_DRAWS = 500
_ITEMS_AT_ONCE = 2000


class Bootstrap(Forecaster):
    """Periods are drawn independently, so neither trend nor error in the level is in it."""

    def __init__(self, *, seed: int = 0) -> None:
        self.seed = seed

    def _outlook(self, evidence: Evidence) -> Outlook:
        own, panel = evidence.has_record, evidence.panel
        rates = Rates.pooled(evidence, half_life=np.inf)
        history = np.sort(evidence.demand[own], axis=1)[:, ::-1]
        sales, periods = evidence.sales[own], evidence.age[own]

        def distribution(step: int) -> HurdleDistribution:
            drawn = _resample(history, sales, periods, step, self.seed)
            return HurdleDistribution.joined(own, drawn, rates.take(~own).distribution(step))

        usual = replace(rates, alive=np.where(own, 1.0, rates.alive))
        outlook = outlook_from_rates(evidence, usual, "bootstrap", pooled=~own)
        return replace(
            outlook,
            total=HorizonInterpolator(distribution, panel.calendar.period, panel.whole).total,
        )


def _resample(
    history: Floats, sales: np.ndarray, periods: np.ndarray, step: int, seed: int
) -> HurdleDistribution:
    """Totals given at least one sale, from histories that are sorted largest first.

    All items share their random numbers, so none depends on which others come with it.
    """
    share = sales / periods
    chance = 1 - (1 - share) ** step
    rng = np.random.default_rng(seed)
    # Each period's draws are stratified: every value of the history comes up about as often.
    draws = rng.permuted(np.tile((np.arange(_DRAWS) + 0.5) / _DRAWS, (step + 1, 1)), axis=1)
    sizes = np.empty((len(history), len(WEIGHTS)))
    for start in range(0, len(history), _ITEMS_AT_ONCE):
        rows = slice(start, start + _ITEMS_AT_ONCE)
        sizes[rows] = _slice_means(_totals(history[rows], sales[rows], periods[rows], draws))
    # The mean is known exactly, so chance need not blur it.
    exact = step * row_sums(history) / periods / chance
    return HurdleDistribution(chance, sizes * ratio(exact, row_sums(sizes * WEIGHTS))[:, None])


def _totals(history: Floats, sales: np.ndarray, periods: np.ndarray, draws: Floats) -> Floats:
    """Wait for a first sale within the horizon, then draw any period for the rest of it."""
    step, idle = len(draws) - 1, np.maximum(1 - sales / periods, 1e-300)[:, None]
    wait = np.floor(np.log1p(-draws[0] * (1 - idle**step)) / np.log(idle))

    def pick(draw: Floats, among: np.ndarray) -> Floats:
        return np.take_along_axis(history, (draw * among[:, None]).astype(np.intp), axis=1)

    totals = pick(draws[1], sales)
    for period in range(1, step):
        totals += pick(draws[period + 1], periods) * (period > wait)
    return totals


def _slice_means(totals: Floats) -> Floats:
    """Each slice's middle draw will do: the far tail holds less than one anyway."""
    return np.sort(totals, axis=1)[:, ((EDGES[:-1] + WEIGHTS / 2) * _DRAWS).astype(np.intp)]
