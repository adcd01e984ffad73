"""Play one candidate's decisions against the demand that followed them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from experiments.backtesting.candidates import Candidate
from experiments.backtesting.decisions import Planner
from experiments.backtesting.forecast_scores import forecast_sums
from experiments.backtesting.outcomes import outcome_sums
from experiments.backtesting.schedule import Schedule
from experiments.blocks import Blocks
from experiments.inputs import Inputs
from experiments.notes import Progress
from experiments.planning.cost_rule import stock_of
from experiments.planning.groundwork import Groundwork, lay_groundwork
from experiments.planning.remarks import Remarks
from experiments.settings import PlanSettings
from forecasting.distributions import Flags, Floats
from forecasting.errors import InputError
from policies.lead_time import SCENARIO_WEIGHTS
from policies.simulation import Simulation
from policies.terms import Terms


@dataclass(frozen=True, eq=False)
class Stage:
    """What all candidates share: the items, their lead times and costs, and the opening stock.

    Under backorders the store opens empty. Once the first order is in, an item's stock then follows
    from its own levels alone; any opening stock would linger on slow items and blur the comparison.
    Under lost sales it opens with the demand of one lead time, to be used up by then.

    Attributes:
        warm_up: The periods until an item's first order can be in, which are not counted.
        judged: The items whose warm-up ends within the test.
    """

    inputs: Inputs
    blocks: Blocks
    schedule: Schedule
    groundwork: Groundwork
    opening_stock: Floats
    warm_up: Floats
    judged: Flags

    @classmethod
    def of(
        cls,
        inputs: Inputs,
        blocks: Blocks,
        schedule: Schedule,
        settings: PlanSettings,
        remarks: Remarks,
    ) -> Self:
        history = inputs.panel.until(schedule.start)
        groundwork = lay_groundwork(replace(inputs, panel=history), settings, remarks)
        if _has_fractions(groundwork.terms):
            remarks.say(
                "The replay moves one {period} at a time, so lead times and review periods are "
                "rounded to that, for every candidate.",
                period=history.calendar.period.value,
            )
        groundwork = groundwork.in_whole_periods()
        lead_time = groundwork.terms.lead_time
        warm_up = np.ceil(lead_time.mean + lead_time.std)
        judged = warm_up < schedule.n_periods
        if not judged.any():
            raise InputError(
                f"the shortest lead time is {warm_up.min():g} periods, so no order could arrive in "
                f"the {schedule.n_periods} that are replayed. Raise --test-periods or add history."
            )
        if not judged.all():
            remarks.say(
                "Items left out because no order could arrive in the {periods} periods replayed: "
                "{count}. Raise --test-periods to judge them.",
                periods=schedule.n_periods,
                count=int((~judged).sum()),
                warning=True,
            )
        last_year = history.quantity[:, -round(history.calendar.period.per_year) :].mean(axis=1)
        opening_stock = np.floor(last_year * lead_time.mean) * (settings.unmet == "lost")
        return cls(inputs, blocks, schedule, groundwork, opening_stock, warm_up, judged)

    def simulation(self, settings: PlanSettings) -> Simulation:
        lead_time = self.groundwork.terms.lead_time
        return Simulation(
            on_hand=self.opening_stock,
            lead_time=lead_time.scenarios,
            lead_time_chances=SCENARIO_WEIGHTS,
            lost_share=float(settings.unmet == "lost"),
            warm_up=self.warm_up,
            seed=settings.seed,
        )


@dataclass(frozen=True, eq=False)
class Replay:
    """A candidate's sums for each judged item: as configured, and for each target of its sweep."""

    candidate: Candidate
    configured: pd.DataFrame
    swept: dict[float, pd.DataFrame]


def replay(candidate: Candidate, stage: Stage, remarks: Remarks, progress: Progress) -> Replay:
    panel, schedule = stage.inputs.panel, stage.schedule
    simulations = [stage.simulation(candidate.settings) for _ in range(1 + len(candidate.sweep))]
    scores: pd.DataFrame | float = 0.0
    for origin in schedule.origins:
        history = stage.blocks.until(origin)
        if schedule.refits_at(origin):
            progress(f"Replaying {candidate.name} from {history.panel.calendar.end}")
            planner = Planner.fitted(candidate, replace(stage.inputs, panel=history.panel))
        said = remarks if origin == schedule.start else Remarks()
        decisions = planner.decide(history, stock_of(simulations[0]), said)
        played = slice(origin, origin + schedule.replan_every)
        for simulation, policy in zip(simulations, decisions.policies, strict=True):
            simulation.advance(policy, panel.quantity[:, played], counted=panel.observed[:, played])
        scores = scores + forecast_sums(decisions.forecast, panel, origin)
    configured, *swept = (
        outcome_sums(simulation.tallies, targets, stage.groundwork)[stage.judged]
        for simulation, targets in zip(simulations, decisions.targets, strict=True)
    )
    return Replay(
        candidate, configured.join(scores), dict(zip(candidate.sweep, swept, strict=True))
    )


def _has_fractions(terms: Terms) -> bool:
    """Whether any lead time or review period is, or may be chosen as, a part of a period."""
    economic = np.isnan(terms.review_periods) & (terms.holding_cost > 0) & (terms.order_cost > 0)
    given = np.column_stack([terms.lead_time.scenarios, terms.review_periods])
    return bool(economic.any() or (given % 1 > 0).any())
