"""For a block of whole parts: each depot's level, and each store's wait for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from experiments.execution.blocks import Block
from experiments.planning.options import Options
from experiments.settings import PlanSettings
from forecasting.arrays import ratio
from forecasting.distributions import Flags, Floats, Normal, round_up
from policies.hysteresis import Previous
from policies.levels import ItemLevels
from policies.network.flows import Flows
from policies.network.lead_time import NetworkLeadTime, Shortfall
from policies.network.split import EMPTY, Aims, Needs, Splitter, given_levels
from policies.network.tree import Tree
from policies.rules import Covers
from policies.terms import UNSTOCKED, Targets, Terms, family_of


@dataclass(frozen=True, eq=False)
class Request:
    """What one case asks. One value a row.

    Attributes:
        holding_cost: Known or not; only its ratios within a part matter.
        shortage_price: The units of stock that are worth serving one more unit a year; NaN for an
            item that has a target instead.
        level: A depot's level, if it is settled already; else NaN.
    """

    targets: Targets
    orderable: Flags
    holding_cost: Floats
    shortage_price: Floats
    level: Floats


@dataclass(frozen=True, eq=False)
class Split:
    """`top` is the maximum level of each depot, under its `rule`."""

    lead_time: NetworkLeadTime
    rule: NDArray[np.str_]
    top: Floats


def split_block(
    block: Block,
    terms: Terms,
    tree: Tree,
    requests: list[Request],
    *,
    settings: PlanSettings,
    empty: bool,
) -> list[Split]:
    """The cases share all but their targets' values.

    Args:
        empty: Keep as little at the depots as is allowed, instead of the best.
    """
    splits = _Splits(block, block.covers(terms, settings.method), tree, requests[0], settings)
    # The first case's curve, and any matching, need the waits under the rivals' levels too.
    matches = bool(settings.match_service or settings.match_stock)
    return [
        splits.of(request, empty=empty, with_rivals=matches or not (at or empty))
        for at, request in enumerate(requests)
    ]


@dataclass(frozen=True, eq=False)
class _Splits:
    block: Block
    covers: Covers
    tree: Tree
    first: Request
    settings: PlanSettings

    def of(self, request: Request, *, empty: bool, with_rivals: bool) -> Split:
        request = replace(request, targets=self._afresh(request.targets))
        splitter, aims = self._splitter, self._aims(request, empty=empty)
        if empty:
            found = splitter.empty(aims)
        else:
            pairs = zip(splitter.anchors, self._ladders, strict=True)
            anchored = [self._needs(request, *anchor, ladder) for anchor, ladder in pairs]
            found = splitter.best(aims, anchored, partial(self._exact, request))
        lead_time = splitter.flows.lead_time.waiting(found.shortfall)
        if with_rivals:
            lead_time = replace(lead_time, rivals=self._rivals(request.targets))
        self.block.forget()
        top = (found.level + splitter.flows.ordering.lot) * (found.level >= 0)
        return Split(lead_time, self._rule, top)

    @cached_property
    def _rule(self) -> NDArray[np.str_]:
        """A depot follows one of the three plain rules, since its level is set from outside."""
        rule = ItemLevels(self.covers, self.first.targets).rule
        return np.where(self.tree.is_depot, family_of(rule), rule)

    @cached_property
    def _splitter(self) -> Splitter:
        flows = Flows.of(self.covers, self.tree, self._rule, self.first.orderable)
        return Splitter(flows, self.covers)

    def _afresh(self, targets: Targets) -> Targets:
        """Only depots keep a previous level here; a store's would hide what its wait costs."""
        previous = targets.previous
        kept = self.tree.is_depot & (family_of(previous.rule) == self._rule)
        previous = replace(previous, level=np.where(kept, previous.level, np.nan))
        return replace(targets, rule=self._rule, previous=previous)

    def _aims(self, request: Request, *, empty: bool) -> Aims:
        targets, splitter, terms = request.targets, self._splitter, self.covers.terms
        lot, least = splitter.flows.ordering.lot, np.full(len(self.tree), EMPTY)
        has_target = self.tree.is_depot & (terms.direct_share > 0)
        has_target &= np.isnan(request.shortage_price)
        if has_target.any() and not empty:
            level = ItemLevels(splitter.anchors[0][1], targets).level
            least = np.where(has_target & (level > 0), splitter.factor_of(level), least)
        lowest = np.where(targets.at_least > 0, np.maximum(targets.at_least - lot, 0), np.nan)
        highest = np.where(targets.at_most == 0, UNSTOCKED, np.maximum(targets.at_most - lot, 0))
        settled = ~np.isnan(request.level)
        return Aims(
            holding_cost=request.holding_cost,
            shortage_price=np.nan_to_num(request.shortage_price) * terms.periods_per_year,
            least_factor=least,
            lowest=np.where(settled, request.level, lowest),
            highest=np.where(settled, request.level, highest),
            previous=targets.previous.level,
            tolerance=targets.previous.tolerance,
        )

    @cached_property
    def _ladders(self) -> Sequence[tuple[Floats, Floats] | None]:
        """Under each anchor, the stock held and the units short a year at each of some levels."""
        anchors = self._splitter.anchors
        if np.isnan(self.first.shortage_price).all():
            return [None] * len(anchors)
        return [self._ladder(covers) for _, covers in anchors]

    def _ladder(self, covers: Covers) -> tuple[Floats, Floats]:
        targets, least = self._afresh(self.first.targets), self.settings.min_service_level
        floor = Options(self.block, covers, targets, self.first.orderable, least).floor
        ladders = [each.cover.ladder() for each, _ in floor.in_use]
        levels = np.select([rows[:, None] for _, rows in floor.in_use], ladders)
        levels = np.column_stack([np.full(len(levels), UNSTOCKED), levels])
        levels = floor.within_bounds(np.maximum(levels, floor.level[:, None]) if least else levels)
        figures = np.zeros((2, *levels.shape))
        for each, rows in floor.in_use:
            figures[:, rows] = np.array(each.cover.outcome(np.maximum(levels, 0)))[:, rows]
        fill_rate, stock = figures * (levels >= 0)
        return stock, (1 - fill_rate) * covers.cycle.yearly_demand[:, None]

    def _needs(
        self,
        request: Request,
        shortfall: Shortfall,
        covers: Covers,
        ladder: tuple[Floats, Floats] | None,
    ) -> Needs:
        if ladder is None:
            return Needs.to_meet_targets(ItemLevels(covers, request.targets), shortfall)
        (stock, short), priced = ladder, ~np.isnan(request.shortage_price)
        cost = (stock + np.nan_to_num(request.shortage_price)[:, None] * short).min(axis=1)
        needs = Needs(np.full(len(cost), np.nan), cost)
        if (priced | self.tree.is_depot).all():
            return needs
        return needs.where(priced, self._needs(request, shortfall, covers, None))

    def _exact(self, request: Request, shortfall: Shortfall) -> Needs:
        return self._needs(request, shortfall, self._splitter.under(shortfall), None)

    def _rivals(self, targets: Targets) -> tuple[Shortfall, Shortfall]:
        """Each depot ordering up to the textbook's level, or else between the user's own."""
        covers, flows = self.covers, self._splitter.flows
        terms, whole, (mean, std) = covers.terms, covers.whole, self.block.panel.moments()
        afresh = replace(terms, previous=Previous.none(len(whole)))
        rule = Covers(lambda h: Normal(mean * h, std * np.sqrt(h), whole), afresh, "textbook")
        level = round_up(rule.rt.level_for_cycle_service(targets.service_level), whole)
        review, none = rule.cycle.review_periods, np.zeros(len(whole))
        ordering = replace(flows.ordering, review=review, offset=none, variance=none)
        textbook = flows.backlogs(partial(given_levels, level), ordering).shortfall
        if not (given := terms.has_current_levels).any():
            return textbook, textbook
        top = np.nan_to_num(np.fmax(terms.current_min, terms.current_max))
        gap = np.maximum(top - np.fmin(terms.current_min, top) - whole, 0) * given
        # The position stays at the maximum if each period's demand takes it past the minimum.
        gap *= ratio(gap, gap + flows.rate)
        level = np.where(given, top - gap / 2, level)
        ordering = replace(ordering, review=np.where(given, 1, review), variance=gap**2 / 12)
        return textbook, flows.backlogs(partial(given_levels, level), ordering).shortfall
