"""Planned levels, played by a simulation that shares no code with the product."""

import numpy as np
import pytest
from scipy import stats

from forecasting.distributions import Tabulated
from forecasting.forecaster import Forecaster, Outlook

pytestmark = pytest.mark.filterwarnings("ignore::orderpoint.OrderpointWarning")

STORES = [f"S{number}" for number in range(5)]
RATES = (0.3, 1, 2, 5, 12)


class FiveStores:
    """A depot four weeks from its supplier, and five Poisson stores a week from the depot.

    Every week each place orders what was taken from it. A short depot ships first to the store that
    it owes most, whatever the stores' levels, so one run serves all of those.
    """

    def __init__(self, rate, depot_levels, runs=24, weeks=260):
        demand = np.random.default_rng(1).poisson(rate, (weeks, runs, 5))
        level = np.asarray(depot_levels)[:, None]
        owed = np.zeros((len(level), runs, 5), dtype=int)
        needs, stocks = [], []
        for week in range(1, weeks - 1):
            left = level - demand[max(week - 4, 0) : week].sum(axis=(0, 2))
            owed = self.cut_from_the_top(owed + demand[week - 1], np.maximum(-left, 0))
            needs.append(owed + demand[week])
            stocks.append(np.maximum(left, 0))
        self.depot_stock = np.mean(stocks[10:], axis=(0, 2))
        self.used, self.demand = np.array(needs[10:]), demand[12:, None]

    @staticmethod
    def cut_from_the_top(owed, total):
        """The same debts, with the largest cut down until they add up to `total`."""
        rising = np.sort(owed, axis=-1)
        caps = (total[..., None] - (rising.cumsum(axis=-1) - rising)) // np.arange(5, 0, -1)
        cap = caps.max(axis=-1, keepdims=True)
        cut = np.minimum(owed, cap)
        spare = total[..., None] - cut.sum(axis=-1, keepdims=True)
        order = np.random.default_rng(int(owed.sum())).permutation(5)
        more = (owed > cap)[..., order]
        cut[..., order] += more & (more.cumsum(axis=-1) <= spare)
        return cut

    def outcome(self, store_levels):
        """The fill rate and the mean stock, for each depot level."""
        before = np.maximum(np.asarray(store_levels) - self.used, 0)
        served = np.minimum(before, self.demand)
        stock = (before - served).mean(axis=(0, 2)).sum(axis=-1) + self.depot_stock
        return served.mean(axis=(0, 2, 3)) / self.demand.mean(), stock


class KnownRates(Forecaster):
    """Poisson demand at the rate in the part's code, so that no error is the forecast's."""

    def _outlook(self, evidence):
        stores, rates = zip(*(code.split("_P") for code in evidence.panel.items), strict=True)
        rate = np.array(rates, dtype=float) * np.where(np.array(stores) == "DEPOT", 5, 1)
        counts = np.tile(np.arange(3600.0), (len(rate), 1))

        def total(horizon):
            chances = stats.poisson.pmf(counts, (rate * horizon)[:, None])
            return Tabulated.from_points(counts, chances, evidence.panel.whole)

        return Outlook(total)


@pytest.fixture(scope="module")
def planned(plan, history, links):
    demand = history({(store, f"P{rate}"): rate for store in STORES for rate in RATES})
    given = {"network": links(**dict.fromkeys(STORES, ("DEPOT", 7))), "fill_rate": 0.95}
    models = {"known": KnownRates(), "fitted": "pooled"}
    plans = {name: plan(demand, **given, model=model) for name, model in models.items()}
    return {name: each.table.set_index(["part", "store"]) for name, each in plans.items()}


@pytest.mark.parametrize(("model", "rate"), [*(("known", each) for each in RATES), ("fitted", 5)])
def test_the_levels_deliver_their_fill_rate_with_nearly_the_least_stock(planned, model, rate):
    levels = planned[model].loc[f"P{rate}", "max_level"].astype(int)
    step = 1 + int(rate > 2) + int(rate > 5)
    depot_levels = [levels["DEPOT"], *range(int(12 * rate), int(24 * rate) + 6, step), 0]
    tree = FiveStores(rate, depot_levels)
    fill_rate, stock = (figure[0] for figure in tree.outcome(levels[STORES]))
    assert 0.94 <= fill_rate <= 0.975

    least = np.inf
    for level in range(int(2 * rate), levels[STORES].max() + 3):
        low, high = (np.array(tree.outcome(np.full(5, each))) for each in (level, level + 1))
        for share in np.arange(5) / 5:  # of the stores that hold one more
            fill_rates, stocks = low + share * (high - low)
            least = min(least, stocks[fill_rates >= fill_rate].min(initial=np.inf))
    assert stock <= 1.08 * least


@pytest.mark.parametrize("rate", [1, 5])
def test_the_stock_to_expect_is_the_stock_that_is_held(planned, rate):
    rows = planned["known"].loc[f"P{rate}"]
    levels = rows["max_level"].astype(int)
    tree = FiveStores(rate, [levels["DEPOT"]])
    assert rows["expected_stock"].sum() == pytest.approx(
        tree.outcome(levels[STORES])[1][0], rel=0.03
    )
