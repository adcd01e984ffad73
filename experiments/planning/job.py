"""The steps of a plan, in order."""

from functools import partial

from experiments.analysis.lead_times import rank_suppliers
from experiments.execution.blocks import Blocks, Scorer
from experiments.inputs import Inputs
from experiments.network.tables import all_with_places
from experiments.notes import Progress, no_progress
from experiments.planning.actions import action_table
from experiments.planning.adjusted import Adjusted
from experiments.planning.basis import Basis
from experiments.planning.changes import Causes, level_changes
from experiments.planning.curve import curve_sums, curve_table
from experiments.planning.decision import decide
from experiments.planning.floors import say_what_floors_cost
from experiments.planning.follow_up import follow_up
from experiments.planning.override_results import (
    blaming_overrides,
    overridden_table,
    override_results,
)
from experiments.planning.overrides import Overrides
from experiments.planning.previous import PreviousPlan, target_changed
from experiments.planning.problem import define_problem
from experiments.planning.projection import period_ends, projection_table
from experiments.planning.remarks import Remarks
from experiments.planning.replanning import beside_computed
from experiments.planning.result import Plan
from experiments.planning.review import open_case
from experiments.planning.routes import compare_routes
from experiments.planning.rows import describe, plan_table
from experiments.planning.unused import say_what_is_unused
from experiments.planning.warnings import say_what_to_check
from experiments.planning.weighing import Weighing
from experiments.settings import PlanSettings
from forecasting.forecaster import Forecaster


def run_plan(
    inputs: Inputs,
    settings: PlanSettings,
    model: Forecaster,
    progress: Progress = no_progress,
    blocks: Blocks | None = None,
    previous: PreviousPlan | None = None,
) -> Plan:
    """Plan every item. A model that is not yet fitted is fitted on this history.

    `blocks` says where the history is scored; by default, in this process. They hold the history
    as the overrides correct it.
    """
    remarks, overrides = Remarks(list(inputs.notes)), Overrides.of(inputs)
    inputs = overrides.applied
    say_what_is_unused(inputs, settings, remarks)
    previous = previous and previous.with_codes_of(inputs.panel.items, remarks)
    usual = define_problem(inputs, settings, remarks)
    problem, problem_marks = overrides.with_lead_times(usual), list(remarks.marks)
    case, approvals = open_case(overrides, problem, settings, previous, remarks)
    review = case.review
    if not model.is_fitted:
        progress("Fitting the model")
        model.fit(inputs.panel)

    progress("Setting levels")
    blocks = blocks or Blocks(inputs.panel)
    scorer = Scorer(Adjusted.of(model, overrides), blocks, inputs.periods_since_history)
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
    table = plan_table(decided, problem, inputs, review.stock, previous, remarks)
    marks = remarks.marks
    basis = Basis.of(
        settings, model, overrides, usual, previous, ends, decided, marks, problem_marks
    )
    table = beside_computed(table, overrides, basis)
    suppliers = changes = results = trials = None
    if inputs.receipts is not None and "supplier" in inputs.receipts:
        suppliers = rank_suppliers(inputs.receipts, inputs.day, settings)
    if previous is not None:
        retargeted = target_changed(previous.rows_of(inputs.panel.items), problem, settings)
        causes = Causes(retargeted, problem.allocated(settings), review.orderable)
        changes = blaming_overrides(level_changes(table, previous, causes), table, previous)
        results = follow_up(previous, inputs, review.stock, remarks)
        trials = override_results(previous, inputs, remarks)
    plan = Plan(
        table=table,
        notes=tuple(remarks.notes),
        settings=settings,
        inputs=overrides.inputs,
        purchases=None if allocation is None else allocation.purchases(inputs.panel.items),
        routes=routes,
        suppliers=suppliers,
        changes=changes,
        projection=projection_table(description.projection, inputs, ends, table),
        actions=actions,
        follow_up=results,
        curve=curve,
        overridden=overridden_table(table, overrides),
        override_results=trials,
        approvals=approvals if len(approvals) else None,
        basis=basis,
    )
    return all_with_places(plan, inputs)
