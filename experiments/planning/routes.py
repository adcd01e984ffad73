"""What each procurement route would mean for each item."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from experiments.execution.blocks import Block, Scorer
from experiments.planning.lead_time import route_days
from experiments.settings import PolicySettings
from policies.lead_time import LeadTime
from policies.levels import ItemLevels
from policies.rules import Method
from policies.terms import Targets, Terms


def compare_routes(
    scorer: Scorer, terms: Terms, targets: Targets, settings: PolicySettings
) -> pd.DataFrame:
    """One row an item and route: both policies' levels and yearly costs, and the cheaper one."""
    step = partial(_block_routes, routes=route_days(settings), method=settings.method)
    return scorer.map(step, terms, targets).reset_index(drop=True)


def _block_routes(
    block: Block, terms: Terms, targets: Targets, *, routes: dict[str, float], method: Method
) -> pd.DataFrame:
    tables = []
    for route, days in routes.items():
        periods = np.full(block.panel.n_items, block.panel.calendar.period.in_periods(days))
        lead_time = LeadTime.from_moments(periods, terms.lead_time.std)
        if terms.tree is not None:  # a route is a way to buy
            lead_time = lead_time.where(terms.tree.buys, terms.lead_time)
        decision = ItemLevels(block.covers(replace(terms, lead_time=lead_time), method), targets)
        qr, rt, cycle = decision.qr, decision.rt, decision.covers.cycle
        columns = {
            "item": block.panel.items,
            "route": route,
            "lead_time_days": days,
            "qr_safety_stock": qr.safety_stock,
            "reorder_point": np.maximum(qr.level, 0),
            "lot_size": np.where(qr.level < 0, 0, cycle.lot_size),
            "qr_cost_per_year": qr.expected.total_cost,
            "rt_safety_stock": rt.safety_stock,
            "order_up_to": rt.level,
            "rt_cost_per_year": rt.expected.total_cost,
            "cheaper_policy": decision.cheaper_rule,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables).sort_index(kind="stable")
