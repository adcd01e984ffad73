"""From a forecast, terms and targets to each item's levels and policy."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from forecasting.distributions import DemandOver, Flags, Floats, round_up
from policies.classical import two_bin_size
from policies.covers import Cover, OrderUpToCover, ReorderPointCover, TextbookCover
from policies.cycle import Cycle, choose_cycle
from policies.expectation import Expectation, expect
from policies.policy import Policy, meet_supplier_terms
from policies.terms import UNSTOCKED, Rule, Targets, Terms, has_reorder_point

Method = Literal["distribution", "textbook"]


@dataclass(frozen=True, eq=False)
class Covers:
    """Both rules of every item under one forecast. Many targets can share them."""

    demand_over: DemandOver
    terms: Terms
    method: Method

    @cached_property
    def whole(self) -> Flags:
        return self.demand_over(self._year).whole

    @cached_property
    def cycle(self) -> Cycle:
        return choose_cycle(self.demand_over(self._year).mean, self.whole, self.terms)

    @cached_property
    def qr(self) -> Cover:
        lead_time, lot_size = self.terms.lead_time, self.cycle.lot_size
        if self.method == "textbook":
            return TextbookCover.reorder_point(self.demand_over, lead_time, self._rate, lot_size)
        span = np.maximum(lot_size, self.whole)
        return ReorderPointCover(self.demand_over, lead_time, np.ones_like(span), span)

    @cached_property
    def rt(self) -> Cover:
        lead_time, review = self.terms.lead_time, self.cycle.review_periods
        if self.method == "textbook":
            return TextbookCover.order_up_to(self.demand_over, lead_time, self._rate, review)
        least_order = meet_supplier_terms(
            self.cycle.pack_size, self.terms.moq, self.cycle.pack_size
        )
        return OrderUpToCover(self.demand_over, lead_time, review, least_order)

    def policy(self, rule: NDArray[np.str_], level: Floats) -> Policy:
        """The policy that gives each item this level under its rule."""
        stocked = (level >= 0) & (self.cycle.lot_size > 0)
        by_point, level = has_reorder_point(rule), np.maximum(level, 0)
        lot_size = np.where(by_point & stocked, self.cycle.lot_size, 0)
        two_bin = (rule == Rule.TWO_BIN) & stocked
        bin_size = two_bin_size(reorder_point=level, lot_size=lot_size)
        bin_size = meet_supplier_terms(bin_size, 0, self.cycle.pack_size)
        level, lot_size = np.where(two_bin, bin_size, level), np.where(two_bin, bin_size, lot_size)
        return Policy(
            review_periods=np.where(by_point, 1, self.cycle.review_periods),
            reorder_point=level,
            order_up_to=level + lot_size,
            lot_size=np.where(rule == Rule.SS, 0, lot_size),
            moq=self.terms.moq,
            pack_size=self.cycle.pack_size,
        )

    @property
    def _year(self) -> Floats:
        return np.full(len(self.terms.moq), self.terms.periods_per_year)

    @property
    def _rate(self) -> Floats:
        return self.cycle.yearly_demand / self.terms.periods_per_year


@dataclass(frozen=True, eq=False)
class Levels:
    """One rule's level for each item, and what to expect of it. A negative level keeps no stock."""

    covers: Covers
    cover: Cover
    unrounded: Floats

    @cached_property
    def level(self) -> Floats:
        return round_up(self.unrounded, self.covers.whole)

    @property
    def safety_stock(self) -> Floats:
        """The level less the mean demand that it protects against, or 0."""
        return round_up(np.maximum(self.unrounded - self.cover.demand.mean, 0), self.covers.whole)

    @cached_property
    def expected(self) -> Expectation:
        return expect(self.cover, self.level, self.covers.cycle, self.covers.terms)


@dataclass(frozen=True, eq=False)
class Decision:
    """The levels that meet the targets. Each rule is worked out only if it is asked for."""

    covers: Covers
    targets: Targets

    @cached_property
    def qr(self) -> Levels:
        level = self._level(self.covers.qr, has_reorder_point(self.targets.rule))
        # Even a reorder point of 0 keeps a lot in stock, which a dead item does not deserve.
        idle = self.targets.never_demanded & np.isnan(self.targets.level)
        if idle.any():
            level = np.where(idle & (self.rt.level <= 0), UNSTOCKED, level)
        return Levels(self.covers, self.covers.qr, level)

    @cached_property
    def rt(self) -> Levels:
        level = self._level(self.covers.rt, ~has_reorder_point(self.targets.rule))
        return Levels(self.covers, self.covers.rt, np.maximum(level, 0))

    @cached_property
    def rule(self) -> NDArray[np.str_]:
        """Each item's rule, with `cheapest` settled."""
        open_choice = self.targets.rule == Rule.CHEAPEST
        if not open_choice.any():
            return self.targets.rule
        return np.where(open_choice, self.cheaper_rule, self.targets.rule)

    @property
    def cheaper_rule(self) -> NDArray[np.str_]:
        """By the costs that are known; without a holding cost, by the stock held."""
        qr, rt = (
            np.where(np.isnan(expected.holding_cost), expected.mean_stock, expected.total_cost)
            for expected in (self.qr.expected, self.rt.expected)
        )
        return np.where(qr < rt, Rule.QR.value, Rule.RT.value)

    @property
    def by_reorder_point(self) -> Flags:
        return has_reorder_point(self.rule)

    @cached_property
    def level(self) -> Floats:
        """The level of each item's own rule."""
        by_point = self.by_reorder_point
        qr = self.qr.level if by_point.any() else 0
        rt = 0 if by_point.all() else self.rt.level
        return np.where(by_point, qr, rt)

    @property
    def policy(self) -> Policy:
        return self.covers.policy(self.rule, self.level)

    def _level(self, cover: Cover, own_rule: Flags) -> Floats:
        targets, terms, cycle = self.targets, self.covers.terms, self.covers.cycle
        allocated = own_rule & ~np.isnan(targets.level)
        if allocated.all():
            return targets.level
        by_cost, by_fill_rate = targets.rule == Rule.COST, ~np.isnan(targets.fill_rate)
        level = np.zeros(len(own_rule))
        if not (by_cost | by_fill_rate).all():
            level = cover.level_for_cycle_service(targets.service_level)
        if by_fill_rate.any():
            filled = cover.level_for_fill_rate(np.nan_to_num(targets.fill_rate))
            level = np.where(by_fill_rate, filled, level)
        if by_cost.any():
            costs = np.nan_to_num([cycle.holding_cost, terms.shortage_cost * cycle.yearly_demand])
            level = np.where(by_cost, cover.cheapest_level(*costs), level)
        return np.where(allocated, targets.level, level)
