"""From each item's rule and target to its level."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import ratio
from forecasting.distributions import Flags, Floats, round_up
from policies import hysteresis
from policies.covers import Cover
from policies.expectation import Expectation, expect
from policies.policy import Policy
from policies.rules import Covers
from policies.terms import UNSTOCKED, Rule, Targets, family_of


@dataclass(frozen=True, eq=False)
class Levels:
    """One rule's level for each item, and what to expect of it. A negative level keeps no stock.

    Attributes:
        kept: Where the level is the previous plan's, though the target alone would give another.
    """

    covers: Covers
    cover: Cover
    unrounded: Floats
    kept: Flags | np.bool_ = np.False_

    @cached_property
    def level(self) -> Floats:
        return round_up(self.unrounded, self.covers.whole)

    @property
    def safety_stock(self) -> Floats:
        """The level less the mean demand that it protects against, or 0."""
        return round_up(np.maximum(self.unrounded - self.cover.demand.mean, 0), self.covers.whole)

    @cached_property
    def expected(self) -> Expectation:
        return expect(self.cover, self.level, self.covers)


@dataclass(frozen=True, eq=False)
class ItemLevels:
    """The levels that meet the targets. Each rule is worked out only if it is asked for.

    Attributes:
        position: Today's inventory position, if it is known.
    """

    covers: Covers
    targets: Targets
    position: Floats | float = np.nan

    @cached_property
    def qr(self) -> Levels:
        return self._levels(self.covers.qr, Rule.QR)

    @cached_property
    def ss(self) -> Levels:
        return self._levels(self.covers.ss, Rule.SS)

    @cached_property
    def rt(self) -> Levels:
        return self._levels(self.covers.rt, Rule.RT)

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
        previous = self.targets.previous
        qr, rt = (
            np.where(np.isnan(expected.holding_cost), expected.mean_stock, expected.total_cost)
            / (1 + previous.tolerance / 2 * (previous.rule == rule))
            for rule, expected in ((Rule.QR, self.qr.expected), (Rule.RT, self.rt.expected))
        )
        return np.where(qr < rt, Rule.QR.value, Rule.RT.value)

    @cached_property
    def in_use(self) -> list[tuple[Levels, Flags]]:
        """The levels of each family of rules that some item follows, with those items."""
        family = family_of(self.rule)
        return [(getattr(self, name), family == name) for name in np.unique(family)]

    @cached_property
    def level(self) -> Floats:
        """The level of each item's own rule."""
        return np.select([rows for _, rows in self.in_use], [each.level for each, _ in self.in_use])

    @property
    def kept(self) -> Flags:
        return np.any([levels.kept & rows for levels, rows in self.in_use], axis=0)

    @cached_property
    def policy(self) -> Policy:
        # The cost rule may choose a minimum of -1 and a maximum above 0. This -1 means no stock.
        unstocked = self.targets.never_demanded | (self.targets.at_most == 0)
        policy = self.covers.policy(self.rule, self.level)
        held = ~(unstocked & (self.level < 0))
        return replace(
            policy,
            reorder_point=np.where(held, policy.reorder_point, 0),
            order_up_to=np.where(held, policy.order_up_to, 0),
        )

    def _levels(self, cover: Cover, family: Rule) -> Levels:
        targets = self.targets
        given = (family_of(targets.rule) == family) & ~np.isnan(targets.level)
        level, kept = targets.level, np.zeros(len(given), dtype=bool)
        if not given.all():
            best = self._meeting_target(cover, family)
            kept = self._worth_keeping(cover, family, round_up(best, self.covers.whole)) & ~given
            level = np.select([given, kept], [targets.level, targets.previous.level], best)
        if family != Rule.RT:
            # Even a reorder point of 0 keeps a lot in stock, which a dead item does not deserve.
            idle = targets.never_demanded & np.isnan(targets.level)
            if idle.any():
                level = np.where(idle & (self.rt.level <= 0), UNSTOCKED, level)
        lowest, highest = self._bounds(family)
        bounded = np.fmin(np.fmax(level, lowest), highest)
        kept &= bounded == level
        return Levels(
            self.covers, cover, np.maximum(bounded, 0) if family == Rule.RT else bounded, kept
        )

    def within_bounds(self, levels: Floats) -> Floats:
        """A row of levels for each item's own rule, held within its bounds."""
        family = family_of(self.rule)
        for name in np.unique(family):
            lowest, highest = (
                np.where(family == name, b, np.nan)[:, None] for b in self._bounds(name)
            )
            levels = np.fmin(np.fmax(levels, lowest), highest)
        return round_up(levels, self.covers.whole[:, None])

    def _bounds(self, family: str) -> tuple[Floats, Floats]:
        """The lowest and the highest level that a family of rules may have; NaN for no bound."""
        targets, covers = self.targets, self.covers
        lot: Floats | float = 0.0
        if family != Rule.RT:
            lot = covers.gap if family == Rule.SS else covers.cycle.lot_size
        # The maximum of two bins is twice their level.
        bins = np.where(targets.rule == Rule.TWO_BIN, 0.5, np.nan)
        least, most = (
            np.fmin(top - lot, top * bins) for top in (targets.at_least, targets.at_most)
        )
        lowest = np.where(targets.at_least > 0, np.maximum(least, 0), np.nan)
        if (floored := ~np.isnan(targets.least_fill_rate)).any():
            cover = getattr(covers, family)
            filling = cover.level_for_fill_rate(np.nan_to_num(targets.least_fill_rate))
            lowest = np.fmax(lowest, np.where(floored, round_up(filling, covers.whole), np.nan))
        most = np.where(covers.whole, np.floor(most + 1e-9), most)
        return lowest, np.where(targets.at_most == 0, UNSTOCKED, np.maximum(most, 0))

    def _meeting_target(self, cover: Cover, family: Rule) -> Floats:
        targets = self.targets
        by_cost, by_fill_rate = targets.by_cost, ~np.isnan(targets.fill_rate)
        level = np.zeros(len(by_cost))
        if not (by_cost | by_fill_rate).all():
            level = cover.level_for_cycle_service(targets.service_level)
        if by_fill_rate.any():
            filled = cover.level_for_fill_rate(np.nan_to_num(targets.fill_rate))
            level = np.where(by_fill_rate, filled, level)
        if by_cost.any():
            lowest = np.where((family == Rule.SS) & self.covers.whole, UNSTOCKED, 0)
            level = np.where(by_cost, cover.cheapest_level(*self._costs, lowest), level)
        return level

    def _worth_keeping(self, cover: Cover, family: Rule, best: Floats) -> Flags:
        targets, previous = self.targets, self.targets.previous
        keep = (family_of(previous.rule) == family) & (previous.level >= 0) & (best >= 0)
        keep &= (previous.level != best) & (previous.tolerance > 0)
        if not keep.any():
            return keep
        level, best = np.where(keep, previous.level, 0), np.maximum(best, 0)
        holding, filling_none = self._costs
        weight = np.where(targets.by_cost, ratio(filling_none, holding), np.nan)
        demand = self.covers.cycle.yearly_demand
        near = hysteresis.near_cheapest(cover, level, best, weight, previous.tolerance, demand)
        by_fill_rate = ~np.isnan(targets.fill_rate)
        target = np.where(by_fill_rate, targets.fill_rate, targets.service_level)
        near &= targets.by_cost | hysteresis.near_target(cover, level, target, by_fill_rate)
        orders_nothing = self.position >= level if family == Rule.RT else self.position > level
        waits = orders_nothing & hysteresis.lowering_can_wait(cover, level, best, demand)
        return keep & (near | waits)

    @property
    def _costs(self) -> tuple[Floats, Floats]:
        """What a unit held for a year costs, and a year in which all demand goes short."""
        cycle = self.covers.cycle
        filling_none = self.covers.terms.shortage_cost * cycle.yearly_demand
        return np.nan_to_num(cycle.holding_cost), np.nan_to_num(filling_none)
