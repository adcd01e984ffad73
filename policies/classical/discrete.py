"""Demand given as a table of values and their chances, and its exact total over a lead time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from forecasting.distributions import DemandDistribution, Flags, Floats, Tabulated
from policies.classical.checks import chance_table, require
from policies.errors import PolicyError

_TOLERANCE = 1e-9
_DECIMALS = 6
_MOST_TOTALS = 2**22
# The Fourier transform leaves noise of about 1e-16 on totals that cannot happen.
_NOISE = 1e-14


@dataclass(frozen=True, eq=False)
class Discrete(DemandDistribution):
    """Rising values and their chances, one row an item. `discrete_demand` makes one."""

    values: Floats
    chances: Floats

    @cached_property
    def mean(self) -> Floats:  # type: ignore[override]
        return np.vecdot(self.values, self.chances)

    @cached_property
    def std(self) -> Floats:  # type: ignore[override]
        return np.sqrt(np.vecdot((self.values - self.mean[:, None]) ** 2, self.chances))

    @cached_property
    def whole(self) -> Flags:  # type: ignore[override]
        return (self.values == np.rint(self.values)).all(axis=1)

    def cdf(self, level: ArrayLike) -> Floats:
        return self._per_item(level, lambda x: self._mean_of(self._excess(x) <= 0))

    def quantile(self, chance: ArrayLike) -> Floats:
        def of(chances: Floats) -> Floats:
            too_low = self.chances.cumsum(axis=1)[:, None, :-1] < chances[..., None] - _TOLERANCE
            return np.take_along_axis(self.values, too_low.sum(axis=2), axis=1)

        return self._per_item(chance, of)

    def expected_shortage(self, level: ArrayLike) -> Floats:
        return self._per_item(level, lambda x: self._mean_of(np.maximum(self._excess(x), 0)))

    def tabulated(self) -> Tabulated:
        return Tabulated.from_points(self.values, self.chances, self.whole)

    def _excess(self, levels: Floats) -> Floats:
        """Demand less level: items by levels by values."""
        return self.values[:, None, :] - levels[..., None]

    def _mean_of(self, outcomes: Floats | Flags) -> Floats:
        return np.vecdot(outcomes, self.chances[:, None, :])


def discrete_demand(*, values: ArrayLike, chances: ArrayLike) -> Discrete:
    """Demand that takes each of `values`, in units, with its chance. A matrix has one row an item.

    >>> demand = discrete_demand(values=[0, 1, 2], chances=[0.5, 0.3, 0.2])
    >>> print(demand.mean, demand.quantile(0.8))
    [0.7] [1.]
    """
    return Discrete(*np.atleast_2d(*chance_table("demand", values, chances)))


def exact_lead_time_demand(
    *, demand: Discrete, lead_times: ArrayLike, chances: ArrayLike
) -> Discrete:
    """The total of L independent periods, L being random: P(X) = sum(P(L) * P(D1 + ... + DL)).

    Args:
        demand: One period's demand.
        lead_times: The values of L, in whole periods. A matrix has one row an item.
        chances: The chance of each.

    >>> coin = discrete_demand(values=[0, 10], chances=[0.5, 0.5])
    >>> total = exact_lead_time_demand(demand=coin, lead_times=[1, 2], chances=[0.5, 0.5])
    >>> print(total.values, total.chances)
    [[ 0. 10. 20.]] [[0.375 0.5   0.125]]
    """
    periods, weights = np.atleast_2d(*chance_table("lead time", lead_times, chances))
    require(periods == np.rint(periods), "each lead time must be a whole number of periods")
    step, steps = _on_grid(demand.values)
    size = int(steps.max() * max(periods.max(), 1)) + 1
    if size > _MOST_TOTALS:
        raise PolicyError(
            f"demand over the lead time has {size} possible totals, too many to list: "
            "round the demand values or count in longer periods"
        )
    one_period = np.zeros((len(demand), size))
    np.add.at(one_period, (np.arange(len(demand))[:, None], steps), demand.chances)
    # A sum of independent demands multiplies their transforms.
    transform = np.fft.rfft(one_period)
    mixed = sum(
        weight[:, None] * transform ** length[:, None]
        for length, weight in zip(periods.T, weights.T, strict=True)
    )
    total = np.fft.irfft(mixed, size)
    possible = np.flatnonzero((total > _NOISE).any(axis=0))
    values = np.round(step * possible, _DECIMALS)
    return discrete_demand(values=values, chances=np.maximum(total[:, possible], 0))


def _on_grid(values: Floats) -> tuple[Floats, NDArray[np.int64]]:
    """The largest step that divides all of an item's values, and the values counted in steps."""
    require(values < 1e12, "demand must be under 1e12 a period: count it in larger units")
    scaled = np.rint(values * 10**_DECIMALS).astype(np.int64)
    step = np.maximum(np.gcd.reduce(scaled, axis=1, keepdims=True), 1)
    return step / 10**_DECIMALS, scaled // step
