"""The steps of a plan, in order."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from experiments.blocks import Blocks, Scorer
from experiments.inputs import Inputs
from experiments.lead_times import rank_suppliers
from experiments.notes import Progress, join_phrases, no_progress
from experiments.planning.allocation import allocate, allocates
from experiments.planning.coordination import coordinate
from experiments.planning.cost_rule import choose_holding_weight, projected_levels, projects_stock
from experiments.planning.groundwork import Groundwork, lay_groundwork
from experiments.planning.remarks import Remarks
from experiments.planning.result import COLUMNS, Plan
from experiments.planning.routes import compare_routes
from experiments.planning.rows import plan_rows
from experiments.planning.stock import resolve_stock
from experiments.planning.unused import say_what_is_unused
from experiments.settings import PlanSettings
from forecasting.forecaster import Forecaster
from policies.cycle import price_of
from policies.policy import Policy
from policies.stock import Stock


def run_plan(
    inputs: Inputs,
    settings: PlanSettings,
    model: Forecaster,
    progress: Progress = no_progress,
    blocks: Blocks | None = None,
) -> Plan:
    """Plan every item. A model that is not yet fitted is fitted on this history.

    `blocks` says where the history is scored; by default, in this process.
    """
    remarks = Remarks(list(inputs.notes))
    say_what_is_unused(inputs, settings, remarks)
    groundwork = lay_groundwork(inputs, settings, remarks)
    stock = resolve_stock(inputs, remarks)
    if not hasattr(model, "period_"):
        progress("Fitting the model")
        model.fit(inputs.panel)

    progress("Setting levels")
    scorer = Scorer(model, blocks or Blocks(inputs.panel))
    terms, joint = coordinate(groundwork, scorer, settings, remarks)
    groundwork = replace(groundwork, terms=terms)
    targets, purchases, weight = groundwork.targets, None, None
    if allocates(settings):
        targets, purchases = allocate(groundwork, scorer, stock.position, settings, remarks)
    elif projects_stock(settings):
        weight = choose_holding_weight(
            scorer, terms.in_whole_periods(), targets, settings.seed, remarks
        )
        step = partial(projected_levels, weight=weight, seed=settings.seed)
        targets = replace(targets, level=scorer.map(step, terms, targets, stock))
    describe = partial(plan_rows, method=settings.method, holding_weight=weight)
    rows, policy = scorer.map(describe, terms, targets, stock)
    if joint is not None:
        policy = joint.applied_to(policy)

    routes = None
    if settings.compare_routes:
        progress("Comparing routes")
        routes = compare_routes(scorer, terms, groundwork.targets, settings)
    table = _table(rows, policy, groundwork, stock, remarks)
    suppliers = None
    if inputs.receipts is not None and "supplier" in inputs.receipts:
        suppliers = rank_suppliers(inputs.receipts, inputs.panel.calendar.end, settings)
    return Plan(table, tuple(remarks.notes), settings, inputs, purchases, routes, suppliers)


def _table(
    rows: pd.DataFrame, policy: Policy, groundwork: Groundwork, stock: Stock, remarks: Remarks
) -> pd.DataFrame:
    """Today's orders beside the levels. A column that no item has a value for is left out."""
    order = policy.orders(stock.position)
    price = price_of(order, groundwork.terms)
    table = rows.assign(
        item=rows.index,
        **groundwork.items.filter(["description", "supplier", "route"]),
        **groundwork.profile[["class", "pattern"]],
        can_order_level=np.nan if policy.can_order_point is None else policy.can_order_point,
        on_hand=stock.on_hand,
        on_order=stock.on_order,
        position=stock.position,
        order_quantity=order,
        unit_cost=price,
        order_value=order * price,
        notes=join_phrases(remarks.marks, len(rows), after=rows["notes"].to_numpy(object)),
    )
    return table.filter(COLUMNS).dropna(axis="columns", how="all").reset_index(drop=True)
