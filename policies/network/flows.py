"""What each depot's stores need of it, and how its backlog falls on them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import Indices, ratio
from forecasting.distributions import DemandOver, Flags, Floats, Tabulated
from policies.covers.distribution import DistributionCover
from policies.network.lead_time import NetworkLeadTime, Shortfall, with_moments
from policies.network.tree import Tree
from policies.rules import Covers
from policies.terms import UNSTOCKED, Terms, family_of, has_reorder_point, is_min_max

# Evenly weighted points with the mean and variance of a position that is spread over a lot.
_POINTS = (np.arange(6) - 2.5) / np.std(np.arange(6))
# Rationing by need evens out the stores' shortfalls, but cannot take back what a store has. An
# imbalance lasts a + b*cv^2 periods, with cv that of a period's demand. These a and b lie a little
# above what simulations of five stores show, from steady to lumpy demand.
_IMBALANCE_PERIODS = (0.1, 0.35)


def separate_lead_time(terms: Terms, tree: Tree) -> NetworkLeadTime:
    """For planning each place on its own history, as if its source were never short."""
    lag = np.fmin(terms.review_periods, 1) * tree.is_depot
    return NetworkLeadTime.of(terms.lead_time, lag, terms.direct_share * np.ones(len(tree)))


@dataclass(frozen=True, eq=False)
class Ordering:
    """Where each row's rule leaves its position.

    Attributes:
        review: The periods between two looks at the position.
        offset: With `variance`, of the position above the level, just after a look.
        lot: The maximum less the level.
        lowest: The level that keeps no stock.
        step: What the level is a multiple of; 0 if it need not be whole.
    """

    review: Floats
    offset: Floats
    variance: Floats
    lot: Floats
    lowest: Floats
    step: Floats

    @classmethod
    def of(cls, covers: Covers, tree: Tree, rule: NDArray[np.str_]) -> Self:
        """A depot that buys and ships in the same packs holds only whole ones. Its position is then
        not spread over a pack, and a level between two packs would act as one of them.
        """
        exact = (
            covers if covers.method == "distribution" else replace(covers, method="distribution")
        )
        family, whole = family_of(rule), covers.whole
        offset, variance = np.zeros((2, len(rule)))
        for name in np.unique(family):
            cover: DistributionCover = getattr(exact, name)
            own, rows = cover.positions, family == name
            offset[rows], variance[rows] = own.mean(whole)[rows], own.variance(whole)[rows]
        by_point, min_max = has_reorder_point(rule), is_min_max(rule)
        lot = np.where(min_max, covers.gap if min_max.any() else 0, covers.cycle.lot_size)
        review = np.where(covers.periodic(rule), covers.cycle.review_periods, 1.0)
        pack = covers.cycle.pack_size
        in_packs = tree.is_depot & (covers.terms.direct_share == 0) & (pack > whole)
        in_packs &= tree.from_stores(1.0 * (pack != pack[tree.parent])) == 0
        offset += in_packs * (pack - whole) / 2 * np.select([min_max, by_point], [0, 1], -1)
        variance = np.maximum(variance - in_packs * (pack**2 - whole) / 12, 0)
        step = np.where(in_packs, pack, whole)
        return cls(review, offset, variance, lot * by_point, np.where(by_point, UNSTOCKED, 0), step)

    def rounded(self, level: Floats, rows: Indices) -> Floats:
        step = self.step[rows]
        return np.where(step > 0, np.rint(ratio(level, step)) * step, level)

    def spread(self, rate: Floats) -> Floats:
        """The variance of the position at any time, with its fall between two looks."""
        return self.variance + rate**2 * np.maximum(self.review**2 - 1, 0) / 12


@dataclass(frozen=True, eq=False)
class Backlogs:
    """What some depot levels lead to. `level` and `stock` are 0 for a row that is no depot.

    Attributes:
        own_short: The units a period that a depot's own customers go short of.
    """

    level: Floats
    stock: Floats
    own_short: Floats
    shortfall: Shortfall


LevelRule = Callable[[Indices, Tabulated], Floats]
"""Gives the levels of some depots, from their rows and the demand that they must cover."""


@dataclass(frozen=True, eq=False)
class Flows:
    """One value a row.

    Attributes:
        lead_time: With what each depot's stores need, and no waits.
        rate: The units a period that pass through the row.
        share: The row's part of its depot's rate.
        variance: That of one period's demand.
    """

    tree: Tree
    demand_over: DemandOver
    ordering: Ordering
    lead_time: NetworkLeadTime
    rate: Floats
    share: Floats
    variance: Floats

    @classmethod
    def of(cls, covers: Covers, tree: Tree, rule: NDArray[np.str_], orderable: Flags) -> Self:
        """A depot that orders now serves the demand that follows what its stores already cover.

        Its mean is the sum of the stores' forecasts for that time. Its variance is what the same
        time adds to the forecast of their total, which holds their common swings and the revisions
        of their levels. Stores that order in lots add twice the variance of their position.
        """
        lead, ordering = separate_lead_time(covers.terms, tree), Ordering.of(covers, tree, rule)
        demand_over, direct = covers.demand_over, lead.direct_share * orderable
        span = np.maximum(lead.mean + ordering.review - lead.lag, 1)
        rate, share, spread = covers.rate.copy(), np.zeros(len(tree)), ordering.spread(covers.rate)
        scale, added, covered = lead.scale.copy(), lead.added_variance.copy(), span.copy()
        for depth in reversed(range(len(tree.tiers) - 1)):
            depots, stores = tree.is_depot & (tree.depth == depth), tree.depth == depth + 1
            above, passing = tree.ancestor(depth), tree.with_all_below(direct * covers.rate)
            start = ratio(tree.from_stores(passing * covered), passing) * depots
            covered = covered + start
            before, through = demand_over(start[above]), demand_over((start + span)[above])
            mean = np.maximum(through.mean - before.mean, 0)
            variance = np.maximum(through.std**2 - before.std**2, 0)
            need = tree.with_all_below(direct * mean)
            times = ratio(need, mean)
            variance = np.maximum(
                variance * np.minimum(times, times**2), tree.with_all_below(direct**2 * variance)
            )
            lots = np.sqrt(12 * spread + 1) + 1
            variance += tree.from_stores(2 * spread * -np.expm1(-6 * need / lots))
            usual = demand_over(span)
            scale[depots] = ratio(need, usual.mean)[depots]
            added[depots] = ((variance - (scale * usual.std) ** 2) / span)[depots]
            rate[depots], share[stores] = (need / span)[depots], ratio(need, need[above])[stores]
        one_period = demand_over(np.ones(len(tree))).std ** 2
        lead = replace(lead, scale=scale, added_variance=added)
        return cls(tree, demand_over, ordering, lead, rate, share, one_period)

    @cached_property
    def depot_demand(self) -> list[tuple[Indices, Tabulated]]:
        """By depth: the depots, and what is asked of them between an order and a time at which it
        is their last to have arrived.
        """
        tree, review = self.tree, self.ordering.review
        lead = replace(self.lead_time, direct_share=np.zeros(len(tree)))
        table = lead.demand(self.demand_over, np.minimum(review, (review + 1) / 2))
        depots = (rows[tree.is_depot[rows]] for rows in tree.tiers[:-1])
        return [(rows, Tabulated(table.values[rows], table.whole[rows])) for rows in depots]

    def backlogs(self, level_of: LevelRule, ordering: Ordering | None = None) -> Backlogs:
        """Work down the tree, since a depot's own shortfall adds to what it must cover.

        Args:
            ordering: That of the depots, if they follow other rules than their own.
        """
        tree, ordering = self.tree, ordering or self.ordering
        level, stock, own_short, backlog, squares = np.zeros((5, len(tree)))
        found = Shortfall.none(len(tree))
        for depth, (rows, demand) in enumerate(self.depot_demand):
            if depth:
                variance = demand.std**2 + found.variance[rows]
                demand = with_moments(demand, demand.mean + found.mean[rows], variance)
            level[rows] = level_of(rows, demand)
            # With no stock it orders just what it is asked for.
            stocked = level[rows] >= 0
            spread = (ordering.spread(self.rate) - ordering.variance)[rows]
            spread += ordering.variance[rows] * stocked
            middle = (level[rows] + ordering.offset[rows]) * stocked
            positions = middle[:, None] + np.sqrt(spread)[:, None] * _POINTS
            backlog[rows] = demand.expected_shortage(positions).mean(axis=1)
            squares[rows] = 2 * demand.shortage_beyond(positions).mean(axis=1)
            squares[rows] += demand.whole * backlog[rows]
            stock[rows] = middle - demand.mean + backlog[rows]
            if (own := (self.lead_time.direct_share * self.rate)[rows]).any():
                after = demand.expected_shortage(positions - own[:, None]).mean(axis=1)
                own_short[rows] = after - backlog[rows]
            self._share_out(found, tree.tiers[depth + 1], backlog, squares)
        return Backlogs(level, stock, own_short, found)

    def _share_out(self, found: Shortfall, rows: Indices, backlog: Floats, squares: Floats) -> None:
        """Each store bears its share of the backlog, give or take its own recent demand.

        With Poisson demand and a lasting imbalance, that is the binomial split of VARI-METRIC.
        """
        depot, share = self.tree.parent[rows], self.share[rows]
        mean, square, rate = backlog[depot], squares[depot], self.rate[depot]
        wait, when_short = ratio(mean, rate), ratio(square, mean * rate)
        least, more = _IMBALANCE_PERIODS
        lasts = least + more * ratio(self.variance[rows], self.rate[rows] ** 2)
        uneven = wait * lasts / np.hypot(lasts, when_short) * (1 - share) * self.variance[rows]
        found.mean[rows], found.wait[rows] = share * mean, wait * (share > 0)
        found.variance[rows] = share**2 * np.maximum(square - mean**2, 0) + uneven * (share > 0)
