"""Levels for a whole catalogue at once: within a budget, or to one fill rate for all of it."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from experiments.blocks import Block, Scorer
from experiments.planning.groundwork import Groundwork
from experiments.planning.remarks import Remarks
from experiments.planning.targets import has_own_target
from experiments.planning.weights import shortage_weights, unit_prices
from experiments.settings import PolicySettings
from forecasting.arrays import ratio
from forecasting.distributions import Flags, Floats
from forecasting.errors import InputError
from policies.allocation import Ladder, Ranking
from policies.cycle import price_of
from policies.levels import Decision, Method
from policies.terms import Targets, Terms


@dataclass(frozen=True, eq=False)
class Allocation:
    """Every item's ladder of levels, with its steps ranked.

    Attributes:
        spending: What today's order costs at each level, at the price that its size earns.
        weight: What a unit short weighs.
    """

    targets: Targets
    ladder: Ladder
    ranking: Ranking
    spending: Floats
    weight: Floats

    @classmethod
    def of(
        cls,
        groundwork: Groundwork,
        scorer: Scorer,
        position: Floats,
        settings: PolicySettings,
        remarks: Remarks,
    ) -> Self:
        """Items with a target of their own keep it; the others start at the floor, if any."""
        terms, targets = groundwork.terms, groundwork.targets
        fixed, floor = has_own_target(groundwork.items), settings.min_service_level
        floors = replace(
            targets, service_level=np.where(fixed, targets.service_level, floor or 0.5)
        )
        unstocked = ~fixed & (floor is None)
        step = partial(_ladder, method=settings.method)
        ladder, rule = scorer.map(step, terms, floors, unstocked, fixed, position)
        price = unit_prices(terms, settings, remarks)
        weight = shortage_weights(terms, price, ladder.demand, settings, remarks)
        # A budget pays for what is on its way too; a fill rate is reached with the least on hand.
        stock = ladder.on_hand if settings.budget is None else ladder.held
        ranking = Ranking.of(weight[:, None] * ladder.served, price[:, None] * stock)
        earned = np.column_stack([price_of(order, terms) for order in ladder.order.T])
        spending = ladder.order * np.where(earned > 0, earned, price[:, None])
        return cls(replace(targets, rule=rule), ladder, ranking, spending, weight)

    @property
    def least_spending(self) -> float:
        """What the floors, the items' own targets and the backorders cost today."""
        return float(self.spending[:, 0].sum())

    def within(self, budget: float) -> Flags:
        """The steps that keep today's orders within the budget."""
        return self.ranking.within(self.spending, budget)

    def reaching(self, fill_rate: float) -> Flags:
        """The steps that reach a fill rate, with each unit counted by its weight."""
        goal = fill_rate * float(self.weight @ self.ladder.demand)
        return self.ranking.reaching(self.weight[:, None] * self.ladder.served, goal)

    @property
    def best_fill_rate(self) -> float:
        """The most that `reaching` can reach."""
        served, demand = self.ladder.served.max(axis=1), self.ladder.demand
        return float(ratio(self.weight @ served, self.weight @ demand, 1))

    def targets_after(self, steps: Flags) -> Targets:
        rungs = self.ranking.rungs(steps, len(self.weight))
        return replace(self.targets, level=self.ladder.levels[np.arange(len(rungs)), rungs])

    def purchases(self, steps: Flags, items: pd.Index) -> pd.DataFrame:
        """What to buy today, best first. What must be bought anyway comes on top."""
        ranking, ladder = self.ranking, self.ladder
        needed = pd.DataFrame({"quantity": ladder.order[:, 0], "cost": self.spending[:, 0]})
        ranked = pd.DataFrame(
            {
                "quantity": ranking.gains(ladder.order)[steps],
                "cost": ranking.gains(self.spending)[steps],
                "shortages_avoided_per_year": ranking.gains(ladder.served)[steps],
                "benefit_per_cost": ranking.ratio[steps],
            },
            index=ranking.item[steps],
        )
        table = pd.concat([needed, ranked]).query("quantity != 0")
        table = table.set_axis(items[table.index]).reset_index(names="item")
        table.insert(0, "rank", table.index + 1)
        table.insert(4, "cumulative_cost", table["cost"].cumsum())
        return table


def allocates(settings: PolicySettings) -> bool:
    return settings.budget is not None or settings.catalogue_fill_rate is not None


def _ladder(
    block: Block,
    terms: Terms,
    floors: Targets,
    unstocked: Flags,
    fixed: Flags,
    position: Floats,
    *,
    method: Method,
) -> tuple[Ladder, np.ndarray]:
    floor = Decision(block.covers(terms, method), floors)
    return Ladder.above(floor, unstocked, fixed, position), floor.rule


def allocate(
    groundwork: Groundwork,
    scorer: Scorer,
    position: Floats,
    settings: PolicySettings,
    remarks: Remarks,
) -> tuple[Targets, pd.DataFrame]:
    """The targets with each item's allocated level, and the ranked purchases."""
    allocation = Allocation.of(groundwork, scorer, position, settings, remarks)
    if settings.budget is None:
        goal = settings.catalogue_fill_rate or 0
        steps = allocation.reaching(goal)
        if allocation.best_fill_rate < goal:
            remarks.say(
                "The catalogue's fill rate cannot pass {best:.2%}, so it misses its target.",
                best=allocation.best_fill_rate,
                warning=True,
            )
    elif allocation.least_spending > settings.budget:
        raise InputError(
            f"--budget {settings.budget:,.2f} is below the {allocation.least_spending:,.2f} that "
            "backorders, --min-service-level and the items' own targets need today. "
            "Raise the budget or lower the floor."
        )
    else:
        steps = allocation.within(settings.budget)
    return allocation.targets_after(steps), allocation.purchases(steps, groundwork.items.index)
