import numpy as np
import pytest
from scipy import stats

from forecasting.distributions import Tabulated
from policies.hysteresis import Previous
from policies.lead_time import LeadTime
from policies.terms import Targets, Terms


class Known:
    """Independent negative binomial demand, whose totals are known exactly, and its terms."""

    def __init__(self, mean, variance_ratio):
        self.mean = np.atleast_1d(np.asarray(mean, dtype=float))
        self.chance = 1 / np.broadcast_to(variance_ratio, self.mean.shape)
        self.size = self.mean * self.chance / (1 - self.chance)

    def over(self, horizon):
        counts = np.arange(600.0)
        size = np.maximum(self.size * horizon, 1e-300)[:, None]
        chances = stats.nbinom.pmf(counts, size, self.chance[:, None])
        points = np.broadcast_to(counts, chances.shape)
        return Tabulated.from_points(points, chances, np.ones(len(self.mean), dtype=bool))

    def draw(self, periods, seed=0):
        shape = (len(self.mean), periods)
        rng = np.random.default_rng(seed)
        return rng.negative_binomial(self.size[:, None], self.chance[:, None], shape).astype(float)

    def each(self, value):
        return np.broadcast_to(value, self.mean.shape).astype(float)

    def terms(self, lead_time=2, lead_time_std=0, by_cost=False, **given):
        unknown = ["review_periods", "lot_size", "unit_cost", "order_cost", "holding_cost"]
        values = dict.fromkeys(
            [*unknown, "shortage_cost", "production_rate", "at_most", "current_min", "current_max"],
            np.nan,
        )
        values |= {"moq": 0, "pack_size": 0} | given
        no_breaks = self.each(np.nan)[:, None]
        return Terms(
            periods_per_year=12,
            by_cost=by_cost,
            lead_time=LeadTime.from_moments(self.each(lead_time), self.each(lead_time_std)),
            break_quantities=no_breaks,
            break_prices=no_breaks,
            previous=Previous.none(len(self.mean)),
            **{name: self.each(value) for name, value in values.items()},
        )

    def targets(self, rule, service_level=0.9, fill_rate=np.nan):
        return Targets(
            rule=np.full(len(self.mean), rule),
            service_level=self.each(service_level),
            fill_rate=self.each(fill_rate),
            level=self.each(np.nan),
            never_demanded=self.each(0).astype(bool),
            previous=Previous.none(len(self.mean)),
            own=self.each(0).astype(bool),
            weight=self.each(1),
            **dict.fromkeys(["least_fill_rate", "at_least", "at_most"], self.each(np.nan)),
        )


@pytest.fixture(scope="session")
def known():
    return Known
