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
from experiments.settings import PolicySettings
from forecasting.distributions import Flags, Floats
from forecasting.errors import InputError
from policies.allocation import Ladder, Ranking
from policies.levels import Decision, Method
from policies.terms import Targets, Terms


@dataclass(frozen=True, eq=False)
class Allocation:
    """Every item's ladder of levels, with its steps ranked.

    Attributes:
        price: What a unit costs.
        weight: What a unit short weighs.
    """

    targets: Targets
    ladder: Ladder
    ranking: Ranking
    price: Floats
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
        price = _prices(terms, settings, remarks)
        weight = _weights(terms, price, ladder.demand, settings, remarks)
        # A budget pays for what is on its way too; a fill rate is reached with the least on hand.
        stock = ladder.on_hand if settings.budget is None else ladder.held
        ranking = Ranking.of(weight[:, None] * ladder.served, price[:, None] * stock)
        return cls(replace(targets, rule=rule), ladder, ranking, price, weight)

    @property
    def least_spending(self) -> float:
        """What the floors, the items' own targets and the backorders cost today."""
        return float(self.price @ self.ladder.order[:, 0])

    def within(self, budget: float) -> Flags:
        """The steps that keep today's orders within the budget."""
        return self.ranking.within(self.price[:, None] * self.ladder.order, budget)

    def reaching(self, fill_rate: float) -> Flags:
        """The steps that reach a fill rate, with each unit counted by its weight."""
        goal = fill_rate * float(self.weight @ self.ladder.demand)
        return self.ranking.reaching(self.weight[:, None] * self.ladder.served, goal)

    def targets_after(self, steps: Flags) -> Targets:
        rungs = self.ranking.rungs(steps, len(self.price))
        return replace(self.targets, level=self.ladder.levels[np.arange(len(rungs)), rungs])

    def purchases(self, steps: Flags, items: pd.Index) -> pd.DataFrame:
        """What to buy today, best first. What must be bought anyway comes on top."""
        ranking, ladder = self.ranking, self.ladder
        needed = pd.DataFrame({"row": np.arange(len(items)), "quantity": ladder.order[:, 0]})
        ranked = pd.DataFrame(
            {
                "row": ranking.item[steps],
                "quantity": ranking.gains(ladder.order)[steps],
                "shortages_avoided_per_year": ranking.gains(ladder.served)[steps],
                "benefit_per_cost": ranking.ratio[steps],
            }
        )
        table = pd.concat([needed, ranked]).query("quantity != 0").reset_index(drop=True)
        rows = table.pop("row").to_numpy()
        table.insert(0, "rank", table.index + 1)
        table.insert(1, "item", items[rows])
        table.insert(3, "cost", table["quantity"] * self.price[rows])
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


def _prices(terms: Terms, settings: PolicySettings, remarks: Remarks) -> Floats:
    priced = terms.unit_cost > 0
    if not priced.any():
        if settings.budget is not None:
            remarks.say("Without prices, the budget counts units.", warning=True)
        return np.ones(len(priced))
    typical = float(np.median(terms.unit_cost[priced]))
    if not priced.all():
        template = "Items with no price, allocated at the median of {price:g}: {count}."
        remarks.say(template, price=typical, count=int((~priced).sum()), warning=True)
    return np.where(priced, terms.unit_cost, typical)


def _weights(
    terms: Terms, price: Floats, demand: Floats, settings: PolicySettings, remarks: Remarks
) -> Floats:
    costed = ~np.isnan(terms.shortage_cost)
    if settings.weigh_by is None and costed.any():
        remarks.say("Shortages are weighed by their shortage_cost.")
        return np.where(costed, terms.shortage_cost, _typical_shortage_cost(terms, price, remarks))
    if settings.weigh_by == "units":
        remarks.say("Shortages are weighed by units, which starves dear items.")
        return np.ones_like(price)
    if settings.weigh_by == "both":
        remarks.say("Shortages are weighed half by value and half by units.")
        return price + (price @ demand / demand.sum() if demand.any() else 0)
    remarks.say("Shortages are weighed by value.")
    return price


def _typical_shortage_cost(terms: Terms, price: Floats, remarks: Remarks) -> Floats:
    missing = np.isnan(terms.shortage_cost)
    times = float(np.nanmedian(terms.shortage_cost / price))
    if missing.any():
        template = "Items with no shortage_cost, given {times:.3g} times their price: {count}."
        remarks.say(template, times=times, count=int(missing.sum()), warning=True)
    return times * price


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
        steps = allocation.reaching(settings.catalogue_fill_rate or 0)
    elif allocation.least_spending > settings.budget:
        raise InputError(
            f"--budget {settings.budget:,.2f} is below the {allocation.least_spending:,.2f} that "
            "backorders, --min-service-level and the items' own targets need today. "
            "Raise the budget or lower the floor."
        )
    else:
        steps = allocation.within(settings.budget)
    return allocation.targets_after(steps), allocation.purchases(steps, groundwork.items.index)
