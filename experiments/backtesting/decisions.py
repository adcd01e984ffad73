"""What a candidate decides at one origin, from the history up to it and nothing else."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import clone

from experiments.backtesting.candidates import CURRENT, Candidate
from experiments.backtesting.forecast_scores import record_forecast
from experiments.blocks import Block, Blocks, Scorer
from experiments.inputs import Inputs
from experiments.planning.allocation import Allocation, allocates
from experiments.planning.columns import numbers
from experiments.planning.coordination import coordinate
from experiments.planning.cost_rule import choose_holding_weight, projected_levels, projects_stock
from experiments.planning.groundwork import Groundwork, lay_groundwork
from experiments.planning.remarks import Remarks
from experiments.planning.targets import has_own_target
from forecasting.distributions import Flags
from forecasting.forecaster import Forecaster
from policies.levels import Decision, Method
from policies.policy import Policy
from policies.stock import Stock
from policies.terms import Targets, Terms


@dataclass(frozen=True, eq=False)
class Decisions:
    """The policy as the settings have it, then one for each target of the sweep."""

    policies: list[Policy]
    targets: list[Targets]
    forecast: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Planner:
    """A candidate, with all that it learns at a refit: the model, the classes, the lead times."""

    candidate: Candidate
    model: Forecaster
    groundwork: Groundwork
    holding_weight: float | None

    @classmethod
    def fitted(cls, candidate: Candidate, history: Inputs) -> Self:
        settings, weight = candidate.settings, None
        groundwork = lay_groundwork(history, settings, Remarks()).in_whole_periods()
        model = clone(candidate.forecaster).fit(history.panel)
        if projects_stock(settings):
            scorer = Scorer(model, Blocks(history.panel))
            terms, targets = groundwork.terms, groundwork.targets
            weight = choose_holding_weight(scorer, terms, targets, settings.seed, Remarks())
        return cls(candidate, model, groundwork, weight)

    def decide(self, history: Blocks, stock: Stock, remarks: Remarks) -> Decisions:
        """`stock` is that of the first policy; only the cost rule looks at it."""
        settings, scorer = self.candidate.settings, Scorer(self.model, history)
        terms, joint = coordinate(self.groundwork, scorer, settings, remarks)
        groundwork = replace(self.groundwork, terms=terms)
        if allocates(settings):
            targets = self._allocated(groundwork, scorer, remarks)
        elif self.holding_weight is not None:
            step = partial(projected_levels, weight=self.holding_weight, seed=settings.seed)
            level = scorer.map(step, terms, groundwork.targets, stock)
            targets = [replace(groundwork.targets, level=level)]
        else:
            targets = [groundwork.targets, *map(self._aimed_at, self.candidate.sweep)]
        policies, forecast = scorer.map(partial(_policies, method=settings.method), terms, targets)
        if self.candidate.name == CURRENT:
            policies = [_with_current_levels(policies[0], groundwork.items)]
        elif joint is not None:
            policies = [joint.applied_to(policy) for policy in policies]
        return Decisions(policies, targets, forecast)

    def _aimed_at(self, target: float) -> Targets:
        targets, kind = self.groundwork.targets, self.candidate.target_kind
        aims = np.where(has_own_target(self.groundwork.items), getattr(targets, kind), target)
        return replace(targets, **{kind: aims})

    def _allocated(self, groundwork: Groundwork, scorer: Scorer, remarks: Remarks) -> list[Targets]:
        """A budget is spent from an empty store each time, so it caps the value of the levels."""
        settings, empty = self.candidate.settings, np.zeros(len(groundwork.items))
        allocation = Allocation.of(groundwork, scorer, empty, settings, remarks)
        if settings.budget is not None and allocation.least_spending > settings.budget:
            remarks.say(
                "The floor and the items' own targets need {needed:,.0f}, which passes the budget.",
                needed=allocation.least_spending,
                warning=True,
            )
        steps = allocation.reaching if settings.budget is None else allocation.within
        aims = [self.candidate.target or 0, *self.candidate.sweep]
        return [allocation.targets_after(steps(aim)) for aim in aims]


def has_current_levels(items: pd.DataFrame) -> Flags:
    return ~(np.isnan(numbers(items, "current_min")) & np.isnan(numbers(items, "current_max")))


def _policies(
    block: Block, terms: Terms, targets: list[Targets], *, method: Method
) -> tuple[list[Policy], pd.DataFrame]:
    covers = block.covers(terms, method)
    return [Decision(covers, aims).policy for aims in targets], record_forecast(block, covers)


def _with_current_levels(policy: Policy, items: pd.DataFrame) -> Policy:
    """The user's minimum and maximum as (s,S). Without a maximum above it, one serves as both."""
    least, most = numbers(items, "current_min"), numbers(items, "current_max")
    given = has_current_levels(items)
    return replace(
        policy,
        review_periods=np.where(given, 1, policy.review_periods),
        reorder_point=np.where(given, np.where(np.isnan(least), most, least), policy.reorder_point),
        order_up_to=np.where(given, np.fmax(least, most), policy.order_up_to),
        lot_size=np.where(given, 0, policy.lot_size),
    )
