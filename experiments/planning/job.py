"""The steps of a plan, in order."""

from functools import partial

import numpy as np
import pandas as pd

from experiments.analysis.lead_times import rank_suppliers
from experiments.execution.blocks import Blocks, Scorer
from experiments.inputs import Inputs
from experiments.notes import Progress, join_phrases, no_progress
from experiments.planning import phrases
from experiments.planning.actions import action_table
from experiments.planning.changes import Causes, level_changes
from experiments.planning.columns import dates
from experiments.planning.curve import curve_sums, curve_table
from experiments.planning.decision import Case, Decided, decide
from experiments.planning.floors import say_what_floors_cost
from experiments.planning.follow_up import follow_up
from experiments.planning.previous import PreviousPlan, choices_to_keep, target_changed
from experiments.planning.problem import PlanningProblem, define_problem
from experiments.planning.projection import period_ends, projection_table
from experiments.planning.remarks import Remarks
from experiments.planning.result import COLUMNS, Plan
from experiments.planning.review import resolve_review
from experiments.planning.routes import compare_routes
from experiments.planning.rows import Description, describe
from experiments.planning.unused import say_what_is_unused
from experiments.planning.warnings import say_what_to_check
from experiments.planning.weighing import Weighing
from experiments.settings import PlanSettings
from forecasting.forecaster import Forecaster
from policies.cycle import price_of
from policies.stock import Stock


def run_plan(
    inputs: Inputs,
    settings: PlanSettings,
    model: Forecaster,
    progress: Progress = no_progress,
    blocks: Blocks | None = None,
    previous: PreviousPlan | None = None,
) -> Plan:
    """Plan every item. A model that is not yet fitted is fitted on this history.

    `blocks` says where the history is scored; by default, in this process.
    """
    remarks = Remarks(list(inputs.notes))
    say_what_is_unused(inputs, settings, remarks)
    problem = define_problem(inputs, settings, remarks)
    review = resolve_review(inputs, previous, remarks)
    if not model.is_fitted:
        progress("Fitting the model")
        model.fit(inputs.panel)

    progress("Setting levels")
    scorer = Scorer(model, blocks or Blocks(inputs.panel), inputs.periods_since_history)
    case = Case(settings, review, choices_to_keep(previous, problem, inputs, settings))
    ends = period_ends(inputs, problem.terms, settings)
    curve_of = partial(curve_sums, weighing=Weighing.of(problem, settings), settings=settings)
    decided = decide(problem, scorer, [case], partial(describe, ends=ends, curve=curve_of), remarks)
    allocation, description = decided.allocation, decided.description
    if allocation is not None:
        allocation.check_budget()

    curve = None
    if description.curve is not None:
        curve = curve_table(description.curve, decided.terms, settings, remarks)
    say_what_floors_cost(problem, scorer, case, decided, remarks)
    routes = None
    if settings.compare_routes:
        progress("Comparing routes")
        routes = compare_routes(scorer, decided.terms, problem.targets_for(settings), settings)
    actions = action_table(description.actions, inputs, decided.terms, remarks)
    say_what_to_check(inputs, decided, previous, remarks)
    table = _table(decided, problem, inputs, review.stock, previous, remarks)
    suppliers = changes = results = None
    if inputs.receipts is not None and "supplier" in inputs.receipts:
        suppliers = rank_suppliers(inputs.receipts, inputs.day, settings)
    if previous is not None:
        retargeted = target_changed(previous.rows_of(inputs.panel.items), problem, settings)
        causes = Causes(retargeted, problem.allocated(settings), review.orderable)
        changes = level_changes(table, previous, causes)
        results = follow_up(previous, inputs, review.stock, remarks)
    return Plan(
        table=table,
        notes=tuple(remarks.notes),
        settings=settings,
        inputs=inputs,
        purchases=None if allocation is None else allocation.purchases(inputs.panel.items),
        routes=routes,
        suppliers=suppliers,
        changes=changes,
        projection=projection_table(description.projection, inputs, ends, table),
        actions=actions,
        follow_up=results,
        curve=curve,
    )


def _table(
    decided: Decided[Description],
    problem: PlanningProblem,
    inputs: Inputs,
    stock: Stock,
    previous: PreviousPlan | None,
    remarks: Remarks,
) -> pd.DataFrame:
    """Today's orders beside the levels. A column that no item has a value for is left out."""
    rows, (decision,) = decided.description.rows, decided.decisions
    price, can_order = price_of(decision.orders, decided.terms), decision.policy.can_order_point
    waits, no_date = decision.wait > 0, np.datetime64("NaT", "D")
    earlier = no_date if previous is None else dates(previous.rows_of(rows.index), "last_review")
    last_review = np.where(waits, earlier, inputs.day)
    remarks.mark(phrases.WAITS_FOR_REVIEW, waits & (stock.position < decision.policy.reorder_point))
    table = rows.assign(
        item=rows.index,
        **problem.items.filter(["description", "supplier", "route", "replaced_by", "criticality"]),
        **problem.profile[["class", "pattern"]],
        can_order_level=np.where(
            decision.periodic, np.nan, np.nan if can_order is None else can_order
        ),
        known_demand=np.nan if inputs.known_demand is None else rows["known_demand"],
        on_hand=stock.on_hand,
        on_order=stock.on_order,
        position=stock.position,
        order_quantity=decision.orders,
        unit_cost=price,
        order_value=decision.orders * price,
        notes=join_phrases(remarks.marks, len(rows), after=rows["notes"].to_numpy(object)),
        plan_date=np.full(len(rows), inputs.day),
        last_review=np.where(decision.periodic, last_review, no_date),
        next_review=np.where(decision.periodic, inputs.day_after(decision.next_review), no_date),
    )
    return table.filter(COLUMNS).dropna(axis="columns", how="all").reset_index(drop=True)
