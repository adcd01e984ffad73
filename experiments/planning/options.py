"""The levels among which an allocation chooses for a block of items, and what they are held to."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from experiments.execution.blocks import Block
from experiments.planning.weighing import Weighing
from forecasting.distributions import Flags, Floats, Normal
from policies.allocation import Ladder
from policies.levels import ItemLevels
from policies.obsolescence import write_off_rate
from policies.reference import Outcome, TextbookRule, min_max_outcome
from policies.rules import Covers
from policies.terms import Targets, family_of


@dataclass(frozen=True, eq=False)
class Worth:
    """One value an item.

    Attributes:
        demand: With `lines`, a year's units and periods with demand; 0 if it cannot be ordered.
        weight: What a unit short weighs in the ranking, criticality included.
        goal_weight: What a unit counts for in the catalogue's fill rate.
        write_off: What the risk of never using a unit that is bought costs, in units held.
    """

    demand: Floats
    lines: Floats
    price: Floats
    weight: Floats
    goal_weight: Floats
    write_off: Floats

    def cost(self, ladder: Ladder, stock: Floats, position: Floats) -> Floats:
        """The value of `stock` at each rung, and the risk on what the rung would add to it."""
        bought = np.maximum(ladder.held - np.maximum(position, 0)[:, None], 0)
        return self.price[:, None] * (stock + self.write_off[:, None] * bought)


@dataclass(frozen=True, eq=False)
class Options:
    """Items with a target of their own keep it; the others start at the floor, if there is one."""

    block: Block
    covers: Covers
    targets: Targets
    orderable: Flags
    least_service: float | None

    @cached_property
    def free(self) -> Flags:
        return ~self.targets.own & self.orderable

    @cached_property
    def floor(self) -> ItemLevels:
        targets, own = self.targets, self.targets.own
        floors = replace(
            targets,
            service_level=np.where(own, targets.service_level, self.least_service or 0.5),
            fill_rate=np.where(own, targets.fill_rate, np.nan),
            level=np.full(len(own), np.nan),
            # A floor is a floor: no previous level is kept below it.
            previous=replace(targets.previous, level=np.where(own, targets.previous.level, np.nan)),
        )
        return ItemLevels(self.covers, floors)

    @cached_property
    def ladder(self) -> Ladder:
        unstocked = ~self.targets.own & (self.least_service is None)
        return Ladder.above(self.floor, unstocked, ~self.free)

    def previous_rung(self, targets: Targets) -> Ladder:
        """A ladder of one rung: the previous level, or else the lowest."""
        level = self._previous_or(targets, self.ladder.levels[:, 0])
        return Ladder.at(self.covers, self.floor.rule, level)

    def unallocated(self, targets: Targets) -> Floats:
        """The previous level, or else that of the item's class.

        A budget cannot set the level of an item that orders nothing today, for which any is free.
        """
        by_class = ItemLevels(self.covers, replace(targets, rule=self.floor.rule))
        return self._previous_or(targets, by_class.level)[:, 0]

    def _previous_or(self, targets: Targets, otherwise: Floats) -> Floats:
        previous, lowest = targets.previous, self.ladder.levels[:, 0]
        usable = self.free & (family_of(previous.rule) == family_of(self.floor.rule))
        level = np.where(usable & ~np.isnan(previous.level), previous.level, otherwise)
        return self.floor.within_bounds(np.maximum(level, lowest)[:, None])

    def worth(self, weighing: Weighing) -> Worth:
        covers, terms = self.covers, self.covers.terms
        return Worth(
            demand=covers.customer_demand * self.orderable,
            lines=covers.yearly_lines * self.orderable,
            price=weighing.price(terms),
            weight=weighing.weight(terms) * self.targets.weight,
            goal_weight=weighing.goal_weight(terms),
            write_off=write_off_rate(covers),
        )

    def textbook(self, targets: Targets) -> Outcome:
        return self._textbook_rule.outcome(targets.service_level)

    def current(self, targets: Targets) -> Outcome:
        """Of the user's own levels. An item that has none follows the textbook rule."""
        terms = self.covers.terms
        own = min_max_outcome(self.covers, terms.current_min, terms.current_max)
        given = terms.has_current_levels
        return own if given.all() else own.where(given, self.textbook(targets))

    @cached_property
    def _textbook_rule(self) -> TextbookRule:
        panel = self.block.panel
        mean, std = panel.moments()
        return TextbookRule.of(
            self.covers, lambda h: Normal(mean * h, std * np.sqrt(h), panel.whole)
        )
