"""Stock and shortage from the whole distribution of demand.

Just after a review, the inventory position is spread evenly over a span: one lot for (Q,r); one
pack or minimum order for (R,T). From a position y, the units that go short before the next review
can help are n(y) over the lead time and the review interval, less n(y) over the lead time alone,
where n is the expected shortage. This counts the undershoot, and counts no shortage twice.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecasting.distributions import (
    EDGES,
    WEIGHTS,
    DemandDistribution,
    DemandOver,
    Flags,
    Floats,
    Tabulated,
    in_row_chunks,
    slice_means,
)
from policies.covers.cover import Cover
from policies.lead_time import LeadTime

# Coarser slices, so that every pair of an undershoot and a lead-time demand can be added up.
_UNDERSHOOT_EDGES = np.array(
    [0, 0.2, 0.4, 0.55, 0.68, 0.77, 0.83, 0.87, 0.9, 0.925, 0.95, 0.97, 0.985, 0.996, 1]
)
_DEMAND_EDGES = np.array(
    [
        *(0, 0.1, 0.25, 0.4, 0.52, 0.62, 0.7, 0.76, 0.81, 0.85, 0.88, 0.905, 0.925, 0.942, 0.956),
        *(0.968, 0.978, 0.986, 0.992, 0.996, 0.999, 1),
    ]
)
_PAIR_WEIGHTS = np.kron(np.diff(_UNDERSHOOT_EDGES), np.diff(_DEMAND_EDGES))
_CROSSINGS = np.array([1, 3, 5]) / 6


@dataclass(frozen=True, eq=False)
class _DistributionCover(Cover):
    demand_over: DemandOver
    lead_time: LeadTime
    review: Floats
    span: Floats

    @abstractmethod
    def _below_span(self, levels: Floats) -> Floats:
        """The position just under the span, for a level."""

    @cached_property
    def over_lead_time(self) -> Tabulated:
        return self.lead_time.demand(self.demand_over)

    @cached_property
    def _over_next_review(self) -> Tabulated:
        return self.lead_time.demand(self.demand_over, self.review)

    @cached_property
    def _between_reviews(self) -> Tabulated:
        return self.demand_over(self.review).tabulated()

    def fill_rate(self, levels: Floats) -> Floats:
        early, late = self.over_lead_time, self._over_next_review
        short = self._mean_shortage(late, levels) - self._mean_shortage(early, levels)
        asked = (late.mean - early.mean)[:, None]
        share_short = np.divide(short, asked, out=np.zeros_like(short), where=asked > 1e-12)
        return np.clip(1 - share_short, 0, 1)

    def mean_stock(self, levels: Floats) -> Floats:
        position = self._below_span(levels) + (self.span + self.demand.whole)[:, None] / 2
        first, last = (
            position - demand.mean[:, None] + self._mean_shortage(demand, levels)
            for demand in (self.over_lead_time, self._over_next_review)
        )
        # Stock is counted as each period closes, which leans towards the end of the interval.
        lean = np.minimum((self.review + 1) / (2 * self.review), 1)[:, None]
        return np.maximum(first + lean * (last - first), 0)

    def orders_per_period(self) -> Floats:
        demand = self._between_reviews
        within_span = demand.mean - demand.expected_shortage(self.span)
        chance = np.divide(within_span, self.span, out=1 - demand.cdf(0), where=self.span > 0)
        return chance / self.review

    def _mean_shortage(self, demand: Tabulated, levels: Floats) -> Floats:
        """The expected shortage, averaged over the positions in the span."""
        bottom, span, whole = self._below_span(levels), self.span[:, None], demand.whole[:, None]
        # Where the span is slight, its middle will do, and is safe from cancellation.
        wide = (span > whole) & (span > 1e-3 * demand.std[:, None]) & (span > 1e-6 * bottom)
        shortage = demand.expected_shortage(bottom + (span + whole) / 2)
        if wide.any():
            summed = demand.shortage_beyond(bottom) - demand.shortage_beyond(bottom + span)
            np.divide(summed, span, out=shortage, where=wide)
        return shortage

    def _ample_level(self) -> Floats:
        return np.ceil(self._over_next_review.values[:, -1])

    def _ladder_demand(self) -> DemandDistribution:
        return self._over_next_review


class OrderUpToCover(_DistributionCover):
    """(R,T): the level R covers the lead time and the review period."""

    @property
    def demand(self) -> Tabulated:  # type: ignore[override]
        return self._over_next_review

    def cycle_service(self, levels: Floats) -> Floats:
        return self.demand.cdf(levels)

    def level_for_cycle_service(self, target: Floats) -> Floats:
        return self.demand.quantile(target)

    def _below_span(self, levels: Floats) -> Floats:
        return levels - self.demand.whole[:, None]


class ReorderPointCover(_DistributionCover):
    """(Q,r): the level r covers the lead time, and the undershoot of r before ordering."""

    @property
    def demand(self) -> Tabulated:  # type: ignore[override]
        return self.over_lead_time

    def cycle_service(self, levels: Floats) -> Floats:
        return self._with_undershoot.cdf(levels)

    def level_for_cycle_service(self, target: Floats) -> Floats:
        return self._with_undershoot.quantile(target)

    def _below_span(self, levels: Floats) -> Floats:
        return levels

    @cached_property
    def _with_undershoot(self) -> Tabulated:
        tables, whole = (self.demand.values, self._between_reviews.values), self.demand.whole
        return Tabulated(in_row_chunks(_plus_undershoot, *tables, self.span, whole), whole)


def _plus_undershoot(
    demand: Floats, period_demand: Floats, lot_size: Floats, whole: Flags
) -> Floats:
    undershoot = _undershoot(period_demand, lot_size, whole)
    sums = undershoot[:, :, None] + slice_means(demand, WEIGHTS, _DEMAND_EDGES)[:, None, :]
    return slice_means(sums.reshape(len(whole), -1), _PAIR_WEIGHTS, EDGES)


def _undershoot(period_demand: Floats, lot_size: Floats, whole: Flags) -> Floats:
    """How far under the reorder point the position is when an order is placed.

    A period's demand d crosses the point with a chance in proportion to min(d, Q), from a position
    spread evenly over that distance above it.
    """
    reach = np.minimum(period_demand, lot_size[:, None])
    unit = whole[:, None, None]
    # In whole units the position is 1 or more above the point, never a fraction.
    above = unit + _CROSSINGS * np.maximum(reach[:, :, None] - unit, 0)
    points = np.maximum(period_demand[:, :, None] - above, 0).reshape(len(whole), -1)
    weights = np.repeat(WEIGHTS * reach + 1e-300, len(_CROSSINGS), axis=1)
    return slice_means(points, weights, _UNDERSHOOT_EDGES)
