"""The ordering rules of every item under one forecast, with all settled but their levels."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import ratio
from forecasting.distributions import DemandOver, Flags, Floats
from policies.classical import two_bin_size
from policies.covers import (
    Cover,
    Interval,
    MinMaxCover,
    OrderUpToCover,
    Positions,
    ReorderPointCover,
    TextbookCover,
)
from policies.cycle import Cycle, choose_cycle, within_cap
from policies.hysteresis import near_economic
from policies.lead_time import LeadTime
from policies.min_max import cheapest_gap, equivalent_minimum
from policies.policy import Policy, meet_supplier_terms
from policies.terms import Rule, Terms, has_reorder_point, is_min_max

Method = Literal["distribution", "textbook"]

# However large the undershoot, a minimum and a maximum stay this share of a lot apart.
_LEAST_GAP = 0.05


@dataclass(frozen=True, eq=False)
class Covers:
    """Each rule is worked out only if it is asked for. Many targets can share them."""

    demand_over: DemandOver
    terms: Terms
    method: Method

    @cached_property
    def whole(self) -> Flags:
        return self.demand_over(self._year).whole

    @cached_property
    def cycle(self) -> Cycle:
        return choose_cycle(self.demand_over(self._year).mean, self.whole, self.terms)

    @property
    def rate(self) -> Floats:
        """The mean demand of a period, over the coming year."""
        return self.cycle.yearly_demand / self.terms.periods_per_year

    @property
    def customer_demand(self) -> Floats:
        """A year's units, without those that a depot ships to its stores."""
        return self.cycle.yearly_demand * self.terms.direct_share

    @cached_property
    def yearly_lines(self) -> Floats:
        """The periods in a year in which a customer asks for the item."""
        silent = self.every_period.between_reviews.cdf(0) ** self.terms.direct_share
        return (1 - silent) * self.terms.periods_per_year

    def with_lead_time(self, lead_time: LeadTime) -> Self:
        if lead_time is self.terms.lead_time:
            return self
        return replace(self, terms=replace(self.terms, lead_time=lead_time))

    @cached_property
    def every_period(self) -> Interval:
        return Interval(self.demand_over, self.terms.lead_time, np.ones_like(self._year))

    @cached_property
    def qr(self) -> Cover:
        return self.in_lots_of(self.cycle.lot_size)

    def in_lots_of(self, lot_size: Floats) -> Cover:
        """(Q,r) with these lots. An item with no demand has none, and stays at its level."""
        lead_time = self.terms.lead_time
        if self.method == "textbook":
            return TextbookCover.reorder_point(self.demand_over, lead_time, self.rate, lot_size)
        demand, unit = self.every_period.between_reviews, self.whole.astype(float)
        positions = Positions.uniform(demand, unit * (lot_size > 0), np.maximum(lot_size, unit))
        return ReorderPointCover(self.every_period, positions)

    @cached_property
    def rt(self) -> Cover:
        lead_time, review = self.terms.lead_time, self.cycle.review_periods
        if self.method == "textbook":
            return TextbookCover.order_up_to(self.demand_over, lead_time, self.rate, review)
        return self._order_up_to

    @cached_property
    def ss(self) -> Cover:
        if self.method == "textbook":
            return self.qr
        interval = self._min_max_interval
        gap = np.maximum(self.gap, self.whole)
        positions = Positions.of_min_max(interval.between_reviews, gap, self.cycle.pack_size)
        offsets = positions.offsets * (self.gap > 0)[:, None]
        return MinMaxCover(interval, replace(positions, offsets=offsets))

    @cached_property
    def gap(self) -> Floats:
        """The S - s of (s,S). An order is that and the undershoot, which together make a lot."""
        terms, cycle = self.terms, self.cycle
        lot = cycle.lot_size
        if self.method == "textbook":
            return lot
        demand = self._min_max_interval.between_reviews
        undershoot = (ratio(demand.std**2, demand.mean) + demand.mean - self.whole) / 2
        # A shared cycle, a cap on orders and a discount each need the whole lot.
        needs_lot = ~np.isnan(terms.lot_size) | (cycle.unit_cost < terms.unit_cost)
        least = np.where(needs_lot, lot, np.maximum(terms.moq, self.whole))
        gap = np.maximum(lot - np.maximum(undershoot, 0), _LEAST_GAP * lot)
        if terms.by_cost:
            gap = np.where(terms.has_all_costs, self._cheapest_gap(least), gap)
        gap = np.maximum(np.where(self.whole, np.rint(gap), gap), least)
        previous = terms.previous
        keep = near_economic(previous.lot_size + undershoot, gap + undershoot, previous.tolerance)
        keep &= is_min_max(previous.rule) & (previous.lot_size >= least)
        gap = within_cap(np.where(keep, previous.lot_size, gap), self.whole.astype(float), terms)
        return np.where(self.whole, np.ceil(gap), gap) * (lot > 0)

    def periodic(self, rule: NDArray[np.str_]) -> Flags:
        """The items that wait for a review. The others order whenever they reach their point."""
        given = ~np.isnan(self.terms.review_periods)
        return ~has_reorder_point(rule) | ((rule == Rule.COST_SS) & given)

    def policy(self, rule: NDArray[np.str_], level: Floats) -> Policy:
        """The policy that gives each item this level under its rule."""
        by_point, min_max = has_reorder_point(rule), is_min_max(rule)
        lot_size = np.where(min_max, self.gap if min_max.any() else 0, self.cycle.lot_size)
        # The cheapest minimum may be -1: wait for a backorder, and then fill up.
        waits = (rule == Rule.COST_SS) & self.whole & (lot_size > 1)
        stocked = ((level >= 0) | waits) & (self.cycle.lot_size > 0)
        level = np.where(waits & stocked, level, np.maximum(level, 0))
        lot_size = np.where(by_point & stocked, lot_size, 0)
        two_bin = (rule == Rule.TWO_BIN) & stocked
        bin_size = two_bin_size(reorder_point=np.maximum(level, 0), lot_size=lot_size)
        bin_size = meet_supplier_terms(bin_size, 0, self.cycle.pack_size)
        level, lot_size = np.where(two_bin, bin_size, level), np.where(two_bin, bin_size, lot_size)
        return Policy(
            review_periods=np.where(self.periodic(rule), self.cycle.review_periods, 1),
            reorder_point=level,
            order_up_to=level + lot_size,
            lot_size=np.where(min_max, 0, lot_size),
            moq=self.terms.moq,
            pack_size=self.cycle.pack_size,
        )

    def minimum_for(self, level: Floats, lot: Floats) -> Floats:
        """The minimum that stands in for (R,T) at this level, whose mean order is `lot`."""
        fill_rate = self._order_up_to.fill_rate(level[:, None])[:, 0]
        return equivalent_minimum(self.every_period, level, fill_rate, lot)

    @cached_property
    def _order_up_to(self) -> Cover:
        interval = self.interval(self.cycle.review_periods)
        terms = (self.terms.moq, self.cycle.pack_size)
        return OrderUpToCover(interval, Positions.of_order_up_to(interval.between_reviews, *terms))

    @cached_property
    def _min_max_interval(self) -> Interval:
        rule = np.full(len(self._year), Rule.COST_SS if self.terms.by_cost else Rule.SS)
        return self.interval(np.where(self.periodic(rule), self.cycle.review_periods, 1.0))

    def interval(self, review: Floats) -> Interval:
        if (review == 1).all():
            return self.every_period
        return Interval(self.demand_over, self.terms.lead_time, review)

    def _cheapest_gap(self, least: Floats) -> Floats:
        terms, cycle, interval = self.terms, self.cycle, self._min_max_interval
        years = interval.review / terms.periods_per_year
        holding = cycle.holding_cost * years
        filling_none = terms.shortage_cost * cycle.yearly_demand * years
        order_cost, holding, filling_none = np.nan_to_num([terms.order_cost, holding, filling_none])
        return cheapest_gap(interval, order_cost, holding, filling_none, least)

    @property
    def _year(self) -> Floats:
        return np.full(len(self.terms.moq), self.terms.periods_per_year)
