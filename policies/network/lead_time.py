"""The demand that a level must cover when an item is a depot, or is supplied by one."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from forecasting.arrays import ratio, row_sums
from forecasting.distributions import WEIGHTS, DemandOver, Floats, Normal, Tabulated
from forecasting.horizons.shapes import standard_shapes
from policies.lead_time import SCENARIO_WEIGHTS, LeadTime, Rival

_POWERS = (0.25, 4.0)
_ROUNDS = 2
# A shape that a power leaves with less than this share of the variance is given up.
_LEAST_REACHED = 0.7
# A depot's own customers are given at least this part of a period, so that their fill rate is not
# the difference of two equal figures.
_LEAST_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Shortfall:
    """What each row has ordered and its depot has not shipped, at any one time.

    Attributes:
        mean: With `variance`, in units.
        wait: The mean periods that a unit waits at the depot, by Little's law.
    """

    mean: Floats
    variance: Floats
    wait: Floats

    @classmethod
    def none(cls, n_items: int) -> Self:
        return cls(*np.zeros((3, n_items)))


@dataclass(frozen=True, eq=False)
class NetworkLeadTime(LeadTime):
    """A store's `mean` and `scenarios` are its transit time and the mean wait for its depot.

    A store's level covers its own demand and its shortfall, which are taken to be independent
    (Graves, 1985). Their sum has the shape of the store's demand over the whole lead time.

    Attributes:
        lag: A depot ships before it orders, so its level covers this much less time; else 0.
        direct_share: The share of a row's demand that comes from its own customers.
        scale: What a depot's stores need, over the forecast from its history; else 1.
        added_variance: What that need varies by beyond the scaled forecast, a period.
        rivals: The shortfalls under the textbook's and the user's depot levels, if asked for.
    """

    lag: Floats
    direct_share: Floats
    scale: Floats
    added_variance: Floats
    shortfall: Shortfall
    rivals: tuple[Shortfall, Shortfall] | None = None

    @classmethod
    def of(cls, own: LeadTime, lag: Floats, direct_share: Floats) -> Self:
        """With depots that are never short."""
        ones, none = np.ones_like(lag), Shortfall.none(len(lag))
        return cls(own.mean, own.std, own.scenarios, lag, direct_share, ones, 0 * ones, none)

    def waiting(self, shortfall: Shortfall) -> Self:
        """The same with another shortfall."""
        longer = shortfall.wait - self.shortfall.wait
        mean, scenarios = (
            np.maximum(a, 0) for a in (self.mean + longer, self.scenarios.T + longer)
        )
        return replace(self, mean=mean, scenarios=scenarios.T, shortfall=shortfall)

    def without_wait(self) -> Self:
        return self.waiting(Shortfall.none(len(self.mean)))

    def under(self, rival: Rival) -> Self:
        return self if self.rivals is None else self.waiting(self.rivals[rival == "current"])

    def demand(self, demand_over: DemandOver, extra: Floats | float = 0.0) -> Tabulated:
        horizons = self._horizons(extra)
        alone = self._without_wait(demand_over, horizons)
        mean, variance = self._moments(alone.mean, alone.std**2, horizons @ SCENARIO_WEIGHTS)
        waits, values = self.shortfall.wait > 0, alone.values.copy()
        if waits.any():
            longer = demand_over(horizons @ SCENARIO_WEIGHTS + self.shortfall.wait)
            values[waits] = longer.tabulated().values[waits]
        rows = np.flatnonzero(waits | (self.scale != 1) | (self.added_variance != 0))
        shapes = Tabulated(values[rows], alone.whole[rows])
        values[rows] = with_moments(shapes, mean[rows], variance[rows]).values
        return Tabulated(values, alone.whole)

    def normal_demand(self, demand_over: DemandOver, rate: Floats, extra: Floats | float) -> Normal:
        horizon = self._horizons(extra) @ SCENARIO_WEIGHTS
        alone = demand_over(horizon)
        mean, variance = self._moments(alone.mean, alone.std**2 + (rate * self.std) ** 2, horizon)
        return Normal(mean, np.sqrt(variance), alone.whole)

    def _horizons(self, extra: Floats | float) -> Floats:
        """By scenario, without the wait. A depot's own customers come after its stores, so what
        lies between a horizon with no `extra` and one with a period is their demand alone.
        """
        serves = self.direct_share > 0
        theirs = np.maximum(self.direct_share, _LEAST_SHARE) * serves
        lag = np.where(serves & (extra == 0), 0, self.lag * (1 - theirs))
        later = extra - lag - self.shortfall.wait
        return np.maximum(np.round(self.scenarios + later[:, None], 9), 0)

    def _without_wait(self, demand_over: DemandOver, horizons: Floats) -> Tabulated:
        fixed, random = demand_over(horizons[:, 0]).tabulated(), np.flatnonzero(self.std)
        if not len(random):
            return fixed
        whole, values = fixed.whole[random], fixed.values.copy()
        parts = [Tabulated(demand_over(h).tabulated().values[random], whole) for h in horizons.T]
        values[random] = Tabulated.mixture(parts, SCENARIO_WEIGHTS).values
        return Tabulated(values, fixed.whole)

    def _moments(self, mean: Floats, variance: Floats, horizon: Floats) -> tuple[Floats, Floats]:
        variance = np.maximum(variance * self.scale**2 + self.added_variance * horizon, 0)
        return mean * self.scale + self.shortfall.mean, variance + self.shortfall.variance


def with_moments(table: Tabulated, mean: Floats, variance: Floats) -> Tabulated:
    """The table with this mean and nearly this variance.

    Values are raised to a power, which keeps the chance of no demand and leaves none negative.
    """
    shape = ratio(table.values, table.mean[:, None], 1.0)
    # Rounding to whole units has a variance of its own, which the table need not hold.
    fraction = (shape * mean[:, None]) % 1 * table.whole[:, None]
    rounding = row_sums(fraction * (1 - fraction) * WEIGHTS)
    wanted = ratio(np.maximum(variance - rounding, 0), mean**2)
    logs = np.log(np.maximum(shape / shape[:, -1:], 1e-60))
    power, reached = np.ones(len(mean)), row_sums(shape**2 * WEIGHTS) - 1
    for _ in range(_ROUNDS):
        # This step would be exact for a lognormal.
        power = np.clip(power * np.sqrt(ratio(np.log1p(wanted), np.log1p(reached), 1.0)), *_POWERS)
        shape = np.exp(power[:, None] * logs) * (table.values > 0) + (table.mean <= 0)[:, None]
        shape /= row_sums(shape * WEIGHTS)[:, None]
        reached = row_sums(shape**2 * WEIGHTS) - 1
    if (narrow := reached < _LEAST_REACHED * wanted).any():
        shape[narrow] = standard_shapes().at(np.sqrt(wanted[narrow]))
    return Tabulated(shape * mean[:, None], table.whole)
