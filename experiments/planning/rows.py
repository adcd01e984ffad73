"""The figures of a block of items, as rows of the plan."""

from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.blocks import Block
from experiments.notes import join_phrases
from experiments.planning import phrases
from forecasting.calendar import DAYS_PER_YEAR
from forecasting.distributions import Floats
from policies.levels import Decision, Levels, Method
from policies.lost_sales import critical_ratio
from policies.policy import Policy
from policies.stock import Stock
from policies.terms import UNSTOCKED, Rule, Targets, Terms

_SUREST = 0.9999


def plan_rows(
    block: Block,
    terms: Terms,
    targets: Targets,
    stock: Stock,
    *,
    method: Method,
    holding_weight: float | None,
) -> tuple[pd.DataFrame, Policy]:
    """Every column that depends on the forecast, and the policy that will place the orders.

    `holding_weight` is that of the cost rule, where its levels are projected from today's stock.
    """
    decision = Decision(block.covers(terms, method), targets)
    policy, cycle = decision.policy, decision.covers.cycle
    usual = decision if holding_weight is None else _in_the_long_run(decision, holding_weight)
    days = DAYS_PER_YEAR / terms.periods_per_year
    both_cover = terms.lead_time.mean + cycle.review_periods
    columns = {
        "model": block.outlook.model,
        "policy": decision.rule,
        "lead_time_days": terms.lead_time.mean * days,
        "lead_time_std_days": terms.lead_time.std * days,
        "review_period_days": cycle.review_periods * days,
        **_demand(block, both_cover),
        **_levels(decision, policy),
        "rt_safety_stock": usual.rt.safety_stock,
        **_expected(usual, policy),
        "stockout_chance": stock.stockout_chance(block.demand_over, terms.lead_time),
        "excess_stock": np.maximum(stock.position - policy.order_up_to, 0),
        "drivers": join_phrases(block.outlook.drivers(both_cover), block.panel.n_items),
        "notes": join_phrases(
            {
                **block.outlook.notes(both_cover),
                phrases.NOT_STOCKED: usual.policy.order_up_to == 0,
                phrases.PRICE_BREAK: cycle.unit_cost < terms.unit_cost,
                phrases.SLOW_PRODUCTION: terms.production_rate <= cycle.yearly_demand,
            },
            block.panel.n_items,
        ),
    }
    return pd.DataFrame(columns, index=block.panel.items), policy


def _in_the_long_run(decision: Decision, holding_weight: float) -> Decision:
    """A projected level is good for today only. Over time, the rule is close to ordering up to
    the level that meets all demand with the same chance.
    """
    covers, targets = decision.covers, decision.targets
    chance = np.minimum(np.nan_to_num(critical_ratio(covers, holding_weight)), _SUREST)
    level = np.where(np.isnan(targets.level), np.nan, covers.rt.level_for_cycle_service(chance))
    return Decision(covers, replace(targets, level=level))


def _demand(block: Block, horizon: Floats) -> dict[str, Floats]:
    """The forecast over the lead time and the review period, and the same as figures a period."""
    total = block.demand_over(horizon)
    low, high = total.quantile([[0.05, 0.95]]).T
    return {
        "demand_mean": total.mean / horizon,
        "demand_std": total.std / np.sqrt(horizon),
        "forecast_mean": total.mean,
        "forecast_low": low,
        "forecast_high": high,
    }


def _levels(decision: Decision, policy: Policy) -> dict[str, Floats]:
    qr, rt, by_point = decision.qr, decision.rt, decision.by_reorder_point
    lot_size = np.where(qr.level < 0, 0, decision.covers.cycle.lot_size)
    return {
        "qr_safety_stock": qr.safety_stock,
        "reorder_point": np.where(by_point, policy.reorder_point, np.maximum(qr.level, 0)),
        "lot_size": np.where(by_point, policy.order_up_to - policy.reorder_point, lot_size),
        "order_up_to": np.where(decision.rule == Rule.SS, policy.order_up_to, rt.level),
        "min_level": policy.reorder_point,
        "max_level": policy.order_up_to,
    }


def _expected(decision: Decision, policy: Policy) -> dict[str, Floats]:
    targets, qr, rt = decision.targets, decision.qr, decision.rt
    own = qr.expected
    if (decision.rule == Rule.TWO_BIN).any():
        own = _two_bin(decision, policy).expected.where(decision.rule == Rule.TWO_BIN, own)
    own = own.where(decision.by_reorder_point, rt.expected)
    return {
        "service_level": np.where(
            targets.by_cycle_service, targets.service_level, own.cycle_service
        ),
        "target_fill_rate": targets.fill_rate,
        "expected_cycle_service": own.cycle_service,
        "expected_fill_rate": own.fill_rate,
        "expected_stock": own.mean_stock,
        "orders_per_year": own.orders_per_year,
        "ordering_cost_per_year": own.ordering_cost,
        "holding_cost_per_year": own.holding_cost,
        "shortage_cost_per_year": own.shortage_cost,
        "total_cost_per_year": own.total_cost,
        "qr_cost_per_year": qr.expected.total_cost,
        "rt_cost_per_year": rt.expected.total_cost,
    }


def _two_bin(decision: Decision, policy: Policy) -> Levels:
    """(Q,r) with the bin as both the lot and the reorder point."""
    covers = decision.covers
    bins = replace(covers, terms=replace(covers.terms, lot_size=policy.lot_size))
    return Levels(bins, bins.qr, np.where(policy.lot_size > 0, policy.reorder_point, UNSTOCKED))
