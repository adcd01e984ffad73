"""Levels for a whole catalogue at once: within a budget, or to one fill rate for all of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.execution.blocks import Block, Scorer
from experiments.planning.problem import PlanningProblem
from experiments.planning.remarks import Remarks
from experiments.planning.weights import shortage_weights, unit_prices
from experiments.settings import PlanSettings
from forecasting.arrays import ratio
from forecasting.distributions import Flags, Floats
from forecasting.errors import InputError
from policies.allocation import Ladder, Ranking
from policies.cycle import price_of
from policies.levels import ItemLevels
from policies.review import Review
from policies.rules import Method
from policies.terms import Targets, Terms, family_of

# A position at which no level orders.
_AMPLE = 1e30


@dataclass(frozen=True, eq=False)
class _Options:
    """The levels that each item may have, and what they would order in each case.

    Attributes:
        previous: For each case, a ladder of one rung: the previous level, or else the lowest.
        position: For each case, the position that the rule acts on; ample if it cannot order.
    """

    ladder: Ladder
    rule: NDArray[np.str_]
    demand: Floats
    pack_size: Floats
    previous: list[Ladder]
    position: list[Floats]


@dataclass(frozen=True, eq=False)
class Allocation:
    """One case's ladder of levels for every item, and the steps up it that reach the goal.

    Attributes:
        weight: What a unit short weighs.
        favoured: The rungs that hold the previous plan's level.
    """

    settings: PlanSettings
    terms: Terms
    ladder: Ladder
    demand: Floats
    price: Floats
    weight: Floats
    position: Floats
    favoured: Flags
    tolerance: float

    @cached_property
    def orders(self) -> Floats:
        return self.ladder.orders(self.position, self.terms.moq, self.terms.pack_size)

    @cached_property
    def spending(self) -> Floats:
        """What today's order costs at each level, at the price that its size earns."""
        earned = np.column_stack([price_of(order, self.terms) for order in self.orders.T])
        return self.orders * np.where(earned > 0, earned, self.price[:, None])

    @property
    def least_spending(self) -> float:
        """What the floors, the items' own targets and the backorders cost today."""
        return float(self.spending[:, 0].sum())

    @cached_property
    def ranking(self) -> Ranking:
        """The previous level has a discount, which a change must be worth: the tolerance's share
        of the item's stock and shortage, with a shortage priced as the last step taken prices it.
        """
        # A budget pays for what is on its way too; a fill rate is reached with the least on hand.
        stock = self.ladder.on_hand if self.settings.budget is None else self.ladder.held
        cost = self.price[:, None] * stock
        plain = Ranking.of(self._benefit, cost)
        taken = self._steps(plain)
        if not (self.favoured.any() and taken.any()):
            return plain
        short = (self.weight * self.demand)[:, None] - self._benefit
        total = self.price[:, None] * self.ladder.on_hand + short / plain.ratio[taken].min()
        discount = self.tolerance * total.min(axis=1, keepdims=True)
        return Ranking.of(self._benefit, cost - discount * self.favoured)

    @cached_property
    def steps(self) -> Flags:
        return self._steps(self.ranking)

    @property
    def levels(self) -> Floats:
        rungs = self.ranking.rungs(self.steps, len(self.weight))
        return self.ladder.levels[np.arange(len(rungs)), rungs]

    def say_what_is_missed(self, remarks: Remarks) -> None:
        best = ratio(self.weight @ self.ladder.served.max(axis=1), self.weight @ self.demand, 1)
        if best < (self.settings.catalogue_fill_rate or 0):
            remarks.say(
                "The catalogue's fill rate cannot pass {best:.2%}, so it misses its target.",
                best=float(best),
                warning=True,
            )

    @property
    def passes_budget(self) -> bool:
        return self.settings.budget is not None and self.least_spending > self.settings.budget

    def check_budget(self) -> None:
        if self.passes_budget:
            raise InputError(
                f"--budget {self.settings.budget:,.2f} is below the {self.least_spending:,.2f} "
                "that backorders, --min-service-level and the items' own targets need today. "
                "Raise the budget or lower the floor."
            )

    def purchases(self, items: pd.Index) -> pd.DataFrame:
        """What to buy today, best first. What must be bought anyway comes on top."""
        ranking, steps = self.ranking, self.steps
        needed = pd.DataFrame({"quantity": self.orders[:, 0], "cost": self.spending[:, 0]})
        ranked = pd.DataFrame(
            {
                "quantity": ranking.gains(self.orders)[steps],
                "cost": ranking.gains(self.spending)[steps],
                "shortages_avoided_per_year": ranking.gains(self.ladder.served)[steps],
                "benefit_per_cost": ranking.ratio[steps],
            },
            index=ranking.item[steps],
        )
        table = pd.concat([needed, ranked]).query("quantity != 0")
        table = table.set_axis(items[table.index]).reset_index(names="item")
        table.insert(0, "rank", table.index + 1)
        table.insert(4, "cumulative_cost", table["cost"].cumsum())
        return table

    @cached_property
    def _benefit(self) -> Floats:
        return self.weight[:, None] * self.ladder.served

    def _steps(self, ranking: Ranking) -> Flags:
        if self.settings.budget is not None:
            steps = ranking.within(self.spending, self.settings.budget)
            # An item that waits spends nothing today, but gets no more than the others could.
            waits = (self.position == _AMPLE)[ranking.item]
            return steps & ~(waits & ~np.logical_and.accumulate(steps))
        goal = (self.settings.catalogue_fill_rate or 0) * float(self.weight @ self.demand)
        return ranking.reaching(self._benefit, goal)


def allocate(
    problem: PlanningProblem,
    scorer: Scorer,
    goals: Sequence[PlanSettings],
    targets: list[Targets],
    reviews: list[Review],
    remarks: Remarks,
) -> tuple[list[Targets], Allocation]:
    """Each case's targets with its allocated levels, and the allocation of the first.

    Items with a target of their own keep it; the others start at the floor, if there is one.
    """
    settings, terms = goals[0], problem.terms
    free, floor = problem.allocated(settings), settings.min_service_level
    floors = [
        replace(aims, service_level=np.where(free, floor or 0.5, aims.service_level))
        for aims in targets
    ]
    step = partial(_options, method=settings.method)
    options = scorer.map(step, terms, floors, reviews, free, free & (floor is None))
    price = unit_prices(terms, settings, remarks)
    weight = shortage_weights(terms, price, options.demand, settings, remarks)
    terms = replace(terms, pack_size=options.pack_size)

    def allocation(case: int) -> Allocation:
        previous, rung = targets[case].previous, options.previous[case]
        ladder = options.ladder.merged(rung)
        kept = (rung.levels[:, 0] == previous.level) & (previous.tolerance > 0)
        favoured = (ladder.held == rung.held) & kept[:, None]
        figures = (options.demand, price, weight, options.position[case])
        return Allocation(goals[case], terms, ladder, *figures, favoured, previous.tolerance)

    first = allocation(0)
    first.say_what_is_missed(remarks)
    levels = [first.levels, *(allocation(case).levels for case in range(1, len(goals)))]
    pairs = zip(targets, levels, strict=True)
    return [replace(aims, rule=options.rule, level=level) for aims, level in pairs], first


def _options(
    block: Block,
    terms: Terms,
    floors: list[Targets],
    reviews: list[Review],
    free: Flags,
    unstocked: Flags,
    *,
    method: Method,
) -> _Options:
    covers, orderable = block.covers(terms, method), reviews[0].orderable
    # A floor is a floor: no previous level is kept below it.
    earlier = replace(floors[0].previous, level=np.where(free, np.nan, floors[0].previous.level))
    floor = ItemLevels(covers, replace(floors[0], previous=earlier))
    ladder = Ladder.above(floor, unstocked | ~orderable, ~(free & orderable))
    periodic, lowest = covers.periodic(floor.rule), ladder.levels[:, 0]

    def previous_rung(aims: Targets) -> Ladder:
        usable = free & orderable & (family_of(aims.previous.rule) == family_of(floor.rule))
        level = np.where(usable, np.fmax(aims.previous.level, lowest), lowest)
        return Ladder.at(covers, floor.rule, floor.within_bounds(level[:, None]))

    def position(review: Review) -> Floats:
        due = review.orderable & (review.wait(floor.policy, periodic) == 0)
        net = review.net_of_forecast(covers).position(covers, floor.policy, periodic)
        return np.where(due, net, _AMPLE)

    return _Options(
        ladder=ladder,
        rule=floor.rule,
        demand=covers.cycle.yearly_demand * orderable,
        pack_size=covers.cycle.pack_size,
        previous=[previous_rung(aims) for aims in floors],
        position=[position(review) for review in reviews],
    )
