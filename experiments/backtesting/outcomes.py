"""Service, stock and costs, as sums that add up over items, and the figures made from them."""

import numpy as np
import pandas as pd

from experiments.planning.problem import PlanningProblem
from forecasting.arrays import ratio
from forecasting.distributions import Floats
from policies.simulation import Tallies
from policies.terms import Targets

_COSTS = ["ordering_cost_per_year", "holding_cost_per_year", "shortage_cost_per_year"]


def outcome_sums(tallies: Tallies, targets: Targets, problem: PlanningProblem) -> pd.DataFrame:
    """One row an item. Money is NaN where its price is unknown; without any prices, units count."""
    terms = problem.terms
    price = np.ones_like(terms.unit_cost) if np.isnan(terms.unit_cost).all() else terms.unit_cost
    stock = ratio(tallies.stock_periods, tallies.periods)
    per_year = ratio(terms.periods_per_year, tallies.periods)
    promised = tallies.cycles * targets.by_cycle_service
    columns = {
        "items": 1.0,
        "demand": tallies.demand,
        "served": tallies.served,
        "demand_value": tallies.demand * price,
        "served_value": tallies.served * price,
        "cycles": tallies.cycles,
        "cycles_without_shortage": tallies.cycles_without_shortage,
        "cycles_with_promise": promised,
        "cycles_promised": promised * targets.service_level,
        "stock_units": stock,
        "stock_value": stock * price,
        "orders_per_year": tallies.orders * per_year,
        "ordering_cost_per_year": tallies.orders * per_year * terms.order_cost,
        "holding_cost_per_year": stock * terms.holding_cost,
        "shortage_cost_per_year": tallies.short * per_year * terms.shortage_cost,
    }
    return pd.DataFrame(columns, index=problem.items.index)


def outcome_figures(sums: pd.DataFrame) -> dict[str, Floats]:
    """The outcomes of each row of sums."""

    def share(part: str, whole: str) -> Floats:
        return ratio(sums[part].to_numpy(), sums[whole].to_numpy(), np.nan)

    amounts = ["stock_value", "stock_units", "orders_per_year", *_COSTS]
    return {
        "promised_cycle_service": share("cycles_promised", "cycles_with_promise"),
        "cycle_service": share("cycles_without_shortage", "cycles"),
        "fill_rate": share("served", "demand"),
        "value_fill_rate": share("served_value", "demand_value"),
        **{name: sums[name].to_numpy() for name in amounts},
        "total_cost_per_year": sums[_COSTS].sum(axis=1, min_count=1).to_numpy(),
    }


def total(sums: pd.DataFrame) -> pd.DataFrame:
    """The sums of all items, as one row."""
    return sums.sum(min_count=1).to_frame().T
