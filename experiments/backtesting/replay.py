"""Make one candidate's plan at every origin, and play it against the demand that followed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sklearn.base import clone

from experiments.backtesting.candidates import CURRENT, Candidate
from experiments.backtesting.current import has_current_levels, with_current_levels
from experiments.backtesting.forecast_scores import forecast_sums, record_forecast
from experiments.backtesting.outcomes import outcome_sums
from experiments.backtesting.setup import BacktestSetup, known_at
from experiments.execution.blocks import Scorer
from experiments.notes import Progress
from experiments.planning.cost_rule import stock_of
from experiments.planning.decision import Case, Decided, Decision, decide
from experiments.planning.previous import level_tolerance
from experiments.planning.problem import define_problem
from experiments.planning.remarks import Remarks
from experiments.settings import PlanSettings
from forecasting.distributions import Floats
from policies.hysteresis import Previous
from policies.review import Review
from policies.stock import Dated


@dataclass(frozen=True, eq=False)
class Replay:
    """A candidate's sums for each judged item: as configured, and for each target of its sweep."""

    candidate: Candidate
    configured: pd.DataFrame
    swept: dict[float, pd.DataFrame]


class _Store:
    """A simulated store that is planned to one target, and remembers its last plan."""

    def __init__(self, setup: BacktestSetup, settings: PlanSettings) -> None:
        self._setup, self._settings = setup, settings
        self.simulation = setup.simulation(settings)
        self._previous = Previous.none(len(setup.warm_up), level_tolerance(settings))
        self._due = np.zeros((len(setup.warm_up), 1))

    @property
    def case(self) -> Case:
        simulation = self.simulation
        orderable = np.ones(len(simulation.position), dtype=bool)
        stock = replace(stock_of(simulation), arrivals=Dated.by_period(self._open_orders()))
        review = Review(stock, simulation.until_review, orderable)
        return Case(self._settings, review, self._previous)

    def play(self, decision: Decision, lead_time: Floats, origin: int, *, current: bool) -> None:
        setup, policy, wait = self._setup, decision.policy, decision.wait
        if current:
            items = setup.problem.items
            policy, wait = with_current_levels(policy, items), wait * ~has_current_levels(items)
        start, periods = origin - setup.schedule.start, setup.schedule.replan_every
        counted = setup.inputs.panel.observed[:, origin : origin + periods]
        self.simulation.until_review = wait
        self.simulation.advance(policy, setup.demand[:, start : start + periods], counted=counted)
        self._previous = decision.chosen
        promised = np.rint(lead_time).astype(int)
        due = np.pad(self._due, ((0, 0), (0, max(promised.max() + 1 - self._due.shape[1], 0))))
        due[np.arange(len(due)), promised] += decision.orders
        self._due = np.column_stack([due[:, : periods + 1].sum(axis=1), due[:, periods + 1 :]])

    def _open_orders(self) -> Floats:
        """By the period that they are due in: nobody knows when they will really come. What has
        arrived is taken off the earliest.
        """
        on_order = self.simulation.arrivals.sum(axis=1, keepdims=True)
        from_here_on = np.minimum(np.cumsum(self._due[:, ::-1], axis=1)[:, ::-1], on_order)
        from_here_on[:, :1] = on_order
        return -np.diff(from_here_on, axis=1, append=0)


def replay(
    candidate: Candidate, setup: BacktestSetup, remarks: Remarks, progress: Progress
) -> Replay:
    schedule, settings = setup.schedule, candidate.settings
    stores = [_Store(setup, each) for each in (settings, *map(candidate.aimed_at, candidate.sweep))]
    scores: pd.DataFrame | float = 0.0
    holding_weight = None
    for origin in schedule.origins:
        known = known_at(setup.inputs, origin)
        if schedule.refits_at(origin):
            progress(f"Replaying {candidate.name} from {known.day}")
            model, holding_weight = clone(candidate.forecaster).fit(known.panel), None
        problem = define_problem(known, settings, Remarks()).in_whole_periods()
        decided = decide(
            problem,
            Scorer(model, setup.blocks.until(origin)),
            [store.case for store in stores],
            record_forecast,
            remarks if origin == schedule.start else Remarks(),
            holding_weight,
        )
        holding_weight = decided.holding_weight
        _say_caveats(decided, setup, origin, remarks)
        for store, decision in zip(stores, decided.decisions, strict=True):
            store.play(
                decision, problem.terms.lead_time.mean, origin, current=candidate.name == CURRENT
            )
        scores = scores + forecast_sums(decided.description, setup.inputs.panel, origin)
    configured, *swept = (
        outcome_sums(store.simulation.tallies, decision.targets, setup.problem)[setup.judged]
        for store, decision in zip(stores, decided.decisions, strict=True)
    )
    return Replay(
        candidate, configured.join(scores), dict(zip(candidate.sweep, swept, strict=True))
    )


def _say_caveats(
    decided: Decided[pd.DataFrame], setup: BacktestSetup, origin: int, remarks: Remarks
) -> None:
    if decided.allocation is not None and decided.allocation.passes_budget:
        remarks.say(
            "In some plans, backorders, the floor and the items' own targets needed more than the "
            "budget. They were bought all the same.",
            warning=True,
        )
    if origin != setup.schedule.start:
        return
    cycle = setup.warm_up + decided.decisions[0].policy.review_periods
    if unfinished := int((setup.judged & (cycle > setup.schedule.n_periods)).sum()):
        remarks.say(
            "Items whose review period outlasts the replay, so that their figures miss the end of "
            "the cycle and flatter their service: {count}. Raise --test-periods.",
            count=unfinished,
            warning=True,
        )
