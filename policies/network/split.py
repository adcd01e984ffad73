"""The depot levels at which a part's whole tree holds the least stock for its customers' targets.

The stores' levels are set in full for a few depot levels. What a store needs is close to linear in
the deviation of what it must cover, so any other depot level can be priced in between.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from forecasting.arrays import Indices, ratio
from forecasting.distributions import Flags, Floats, Tabulated, round_up
from policies.levels import ItemLevels
from policies.network.flows import Backlogs, Flows
from policies.network.lead_time import Shortfall
from policies.rules import Covers

NEVER_SHORT, EMPTY = 8.0, -np.inf
"""Safety factors of a depot: its mean position less its mean demand, in deviations."""

ANCHORS = (NEVER_SHORT, 0.7, -0.3, EMPTY)
_COARSE = (3.0, 2.25, 1.5, 1.0, 0.5, 0.0, -0.5, -1.0, -1.75, -2.5, EMPTY)
_FINE_STEPS = np.array([0, *(sign * step for step in range(1, 10) for sign in (1, -1))])
_STEPS_A_DEVIATION = 12
# Stock is nearly flat in the depot's level, but a depot that is always short works only if it is
# rationed as planned. So each period of waiting counts as this many deviations of a store's demand.
_COST_OF_WAITING = 0.15
_TIE = 1e-9
# The estimate of a change in a store's level may be out by this share, which could cost a unit.
_MARGIN = 0.1


@dataclass(frozen=True, eq=False)
class Needs:
    """What each store needs under some shortfall, before its level is rounded.

    Attributes:
        level: Less the mean shortfall. NaN where it need not be a whole number.
        cost: Its mean stock, and its shortages in units of stock if they have a price.
    """

    level: Floats
    cost: Floats

    @classmethod
    def to_meet_targets(cls, levels: ItemLevels, shortfall: Shortfall) -> Self:
        targets, whole = levels.targets, levels.covers.whole
        by_fill_rate = ~np.isnan(targets.fill_rate)
        target = np.where(by_fill_rate, targets.fill_rate, targets.service_level)
        level, cost = np.zeros((2, len(whole)))
        for each, rows in levels.in_use:
            pair = np.maximum(np.column_stack([each.level - whole, each.level]), 0)
            service, stock = each.cover.outcome(pair)
            if not by_fill_rate.all():
                service = np.where(by_fill_rate[:, None], service, each.cover.cycle_service(pair))
            # How much of the last unit is not needed. The chance of a shortage falls geometrically.
            short = np.log(np.maximum(1 - np.column_stack([service, target]), 1e-12))
            spare = np.clip(ratio(short[:, 2] - short[:, 1], short[:, 0] - short[:, 1]), 0, 1)
            spare *= (service[:, 0] < target) & (each.level > 0)
            level[rows] = (each.level - spare)[rows]
            cost[rows] = ((stock[:, 1] - spare) * (each.level >= 0))[rows]
        return cls(np.where(whole, level - shortfall.mean, np.nan), cost)

    def where(self, keep: Flags, other: Self) -> Self:
        return type(self)(*(np.where(keep, v, getattr(other, k)) for k, v in vars(self).items()))


Estimate = Callable[[Shortfall], Needs]


@dataclass(frozen=True, eq=False)
class Aims:
    """What one case asks of the depots. One value a row.

    Attributes:
        holding_cost: Of a unit; only its ratios within a part matter.
        shortage_price: The units of stock that are worth serving one more unit a period to a
            depot's own customers; 0 if they have a target instead.
        least_factor: The safety factor that such a target needs.
        lowest: With `highest`, the bounds of a depot's level; NaN for none.
        previous: The last plan's level, which is kept unless another saves `tolerance` of the cost.
    """

    holding_cost: Floats
    shortage_price: Floats
    least_factor: Floats
    lowest: Floats
    highest: Floats
    previous: Floats
    tolerance: float


@dataclass(frozen=True, eq=False)
class Splitter:
    """`covers` are those of the block, whatever their lead time. Many cases can share this."""

    flows: Flows
    covers: Covers

    @cached_property
    def anchors(self) -> list[tuple[Shortfall, Covers]]:
        """For each of `ANCHORS`, the shortfalls and the covers under them."""
        factors = (np.full(len(self.flows.tree), each) for each in ANCHORS[1:])
        found = [self.flows.backlogs(partial(self._at, each)).shortfall for each in factors]
        return [(s, self.under(s)) for s in (Shortfall.none(len(self.flows.tree)), *found)]

    def under(self, shortfall: Shortfall) -> Covers:
        return self.covers.with_lead_time(self.flows.lead_time.waiting(shortfall))

    def empty(self, aims: Aims) -> Backlogs:
        """With as little at the depots as their bounds allow."""
        return self._backlogs(np.full(len(self.flows.tree), EMPTY), aims)

    def factor_of(self, level: Floats) -> Floats:
        """The safety factor of each depot at these levels, if its own source is never short."""
        factor, position = np.full(len(level), EMPTY), level + self.flows.ordering.offset
        for rows, demand in self.flows.depot_demand:
            factor[rows] = ratio(position[rows] - demand.mean, demand.std)
        return factor

    def best(self, aims: Aims, anchored: Sequence[Needs], needs_under: Estimate) -> Backlogs:
        """Search one depth at a time: widely, and then closely with the stores' levels rounded.

        Args:
            anchored: The stores' needs under each of the `anchors`.
            needs_under: Works them out in full. It corrects the estimate for a last close search.
        """
        tree = self.flows.tree
        depths, factor = range(len(tree.tiers) - 1), np.zeros(len(tree))
        estimate = partial(self._estimate, *self._table(anchored))
        unrounded = partial(self._cost, aims, estimate, rounded=False)
        for depth in [*depths, *depths[:-1]]:
            trials = [np.where(tree.depth == depth, each, factor) for each in _COARSE]
            costs = np.array([unrounded(self._backlogs(each, aims)) for each in trials])
            factor = self._chosen(depth, trials, costs)
        found = self._rounded(self._backlogs(factor, aims).level, aims, estimate)
        if np.isnan(anchored[0].level[~tree.is_depot]).all():
            return found
        known = (found.shortfall, needs_under(found.shortfall), estimate(found.shortfall))
        return self._rounded(found.level, aims, partial(_corrected, estimate, *known))

    def _rounded(self, level: Floats, aims: Aims, estimate: Estimate) -> Backlogs:
        for depth in range(len(self.flows.depot_demand)):
            level = self._closely(depth, level, aims, partial(self._cost, aims, estimate))
        return self.flows.backlogs(partial(given_levels, level))

    def _closely(
        self, depth: int, level: Floats, aims: Aims, cost_of: Callable[[Backlogs], Floats]
    ) -> Floats:
        rows, demand = self.flows.depot_demand[depth]
        ordering = self.flows.ordering
        step = np.maximum(demand.std / _STEPS_A_DEVIATION, ordering.step[rows])
        previous = np.where(np.isnan(aims.previous[rows]), level[rows], aims.previous[rows])
        least = self._at(aims.least_factor, rows, demand)
        trials = np.tile(level, (len(_FINE_STEPS) + 1, 1))
        nearby = ordering.rounded(level[rows] + np.outer(_FINE_STEPS, step), rows)
        nearby = np.vstack([level[rows], nearby[1:], previous])
        trials[:, rows] = self._bounded(np.maximum(nearby, least), rows, aims)
        costs = np.array([cost_of(self.flows.backlogs(partial(given_levels, t))) for t in trials])
        costs[-1] -= aims.tolerance * np.abs(costs[-1]) * ~np.isnan(aims.previous)
        return self._chosen(depth, list(trials), costs)

    def _chosen(self, depth: int, trials: list[Floats], costs: Floats) -> Floats:
        """For each depot at this depth, the first trial that is as good as any."""
        least = costs.min(axis=0)
        best = (costs <= least + _TIE * np.abs(least)).argmax(axis=0)
        best = np.where(self.flows.tree.depth == depth, best, 0)
        return np.array(trials)[best, np.arange(len(best))]

    def _backlogs(self, factor: Floats, aims: Aims) -> Backlogs:
        factor = np.maximum(factor, aims.least_factor)
        return self.flows.backlogs(lambda r, d: self._bounded(self._at(factor, r, d), r, aims))

    def _at(self, factor: Floats, rows: Indices, demand: Tabulated) -> Floats:
        ordering, empty = self.flows.ordering, factor[rows] == EMPTY
        level = demand.mean + np.where(empty, 0, factor[rows]) * demand.std - ordering.offset[rows]
        level = np.maximum(ordering.rounded(level, rows), 0)
        return np.where(empty, ordering.lowest[rows], level)

    def _bounded(self, level: Floats, rows: Indices, aims: Aims) -> Floats:
        level = np.fmin(np.fmax(level, aims.lowest[rows]), aims.highest[rows])
        return np.where(level < 0, self.flows.ordering.lowest[rows], level)

    def _cost(
        self,
        aims: Aims,
        estimate: Estimate,
        found: Backlogs,
        *,
        rounded: bool = True,
    ) -> Floats:
        """For each depot, that of itself and of all below it."""
        tree, needs = self.flows.tree, estimate(found.shortfall)
        level = needs.level + found.shortfall.mean
        rounding = np.nan_to_num(round_up(level, True) - level) * rounded
        own = found.stock + aims.shortage_price * found.own_short
        cost = np.where(tree.is_depot, own, needs.cost + rounding * (level > 0))
        cost += _COST_OF_WAITING * found.shortfall.wait * np.sqrt(self.flows.variance)
        return tree.with_all_below(aims.holding_cost * cost)

    def _table(self, anchored: Sequence[Needs]) -> tuple[Floats, Floats]:
        """Where the anchors lie, and the level and the cost at each."""
        places = np.maximum.accumulate([self._place(shortfall) for shortfall, _ in self.anchors])
        return places, np.array([[each.level, each.cost] for each in anchored])

    def _estimate(self, places: Floats, figures: Floats, shortfall: Shortfall) -> Needs:
        place = self._place(shortfall)
        passed = np.clip(ratio(place - places[:-1], np.diff(places, axis=0)), 0, 1)
        return Needs(*(figures[0] + (passed[:, None] * np.diff(figures, axis=0)).sum(axis=0)))

    def _place(self, shortfall: Shortfall) -> Floats:
        """The deviation to be covered. The mean tells apart shortfalls that never vary."""
        return np.sqrt(self._own_variance + shortfall.variance) + 1e-3 * shortfall.mean

    @cached_property
    def _own_variance(self) -> Floats:
        flows = self.flows
        return flows.demand_over(flows.lead_time.mean + flows.ordering.review).std ** 2


def given_levels(level: Floats, rows: Indices, demand: Tabulated) -> Floats:
    return level[rows]


def _corrected(
    estimate: Estimate, tried: Shortfall, exact: Needs, guess: Needs, at: Shortfall
) -> Needs:
    """Exact under the shortfall that was tried, and the more cautious the further from it."""
    needs = estimate(at)
    change = needs.level + at.mean - guess.level - tried.mean
    margin = _MARGIN * np.minimum(np.abs(change), 1)
    return replace(needs, level=needs.level + exact.level - guess.level + margin)
