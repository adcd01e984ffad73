"""A finished plan."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from experiments.notes import Note
from experiments.settings import PlanSettings

COLUMNS = (
    *("item", "description", "supplier", "route", "class", "pattern", "model", "policy"),
    *("service_level", "target_fill_rate", "lead_time_days", "lead_time_std_days"),
    *("review_period_days", "demand_mean", "demand_std"),
    *("forecast_mean", "forecast_low", "forecast_high"),
    *("qr_safety_stock", "reorder_point", "lot_size", "rt_safety_stock", "order_up_to"),
    *("min_level", "max_level", "can_order_level"),
    *("expected_cycle_service", "expected_fill_rate", "expected_stock", "orders_per_year"),
    *("on_hand", "on_order", "position", "order_quantity", "unit_cost", "order_value"),
    *("stockout_chance", "excess_stock"),
    *("ordering_cost_per_year", "holding_cost_per_year", "shortage_cost_per_year"),
    *("total_cost_per_year", "qr_cost_per_year", "rt_cost_per_year", "drivers", "notes"),
)
AT_RISK = 0.2
"""The chance of a stock-out from which an item counts as at risk."""


@dataclass(frozen=True, eq=False)
class Plan:
    """Stock levels and today's orders.

    Attributes:
        table: One row an item, as in `plan.csv`.
        notes: What was assumed, and what to check. `str(note)` gives the sentence.
        settings: The settings that made it.
        purchases: With a budget or a catalogue fill rate: the purchases, best first.
        routes: On request: every item's levels and costs under every route.
        suppliers: With receipts: the suppliers, ranked.
        changes: With an earlier plan: the items whose level moved, largest first. Its columns are
            `item, previous_level, level, change`, and `value_change` where prices are known.
        run_id: Its MLflow run, if it was tracked.
    """

    table: pd.DataFrame = field(repr=False)
    notes: tuple[Note, ...] = field(repr=False)
    settings: PlanSettings = field(repr=False)
    inputs: Inputs = field(repr=False)
    purchases: pd.DataFrame | None = field(default=None, repr=False)
    routes: pd.DataFrame | None = field(default=None, repr=False)
    suppliers: pd.DataFrame | None = field(default=None, repr=False)
    changes: pd.DataFrame | None = field(default=None, repr=False)
    run_id: str | None = None

    @property
    def orders(self) -> pd.DataFrame:
        """The rows of the items to order today."""
        return self.table[self.table["order_quantity"] > 0]

    @cached_property
    def metrics(self) -> dict[str, float]:
        """The plan in a few figures. Sums of money are there only if prices are."""
        table = self.table
        metrics = {
            "items": len(table),
            "items_to_order": (table["order_quantity"] > 0).sum(),
            "items_at_risk": (table["stockout_chance"] >= AT_RISK).sum(),
            "order_units": table["order_quantity"].sum(),
            "stock_units": table["expected_stock"].sum(),
            "expected_fill_rate": self._fill_rate(1.0),
        }
        if "unit_cost" in table:
            price = table["unit_cost"]
            metrics |= {
                "order_value": table["order_value"].sum(),
                "stock_value": (price * table["expected_stock"]).sum(),
                "excess_value": (price * table["excess_stock"]).sum(),
                "expected_value_fill_rate": self._fill_rate(price),
            }
        if "total_cost_per_year" in table:
            metrics["total_cost_per_year"] = table["total_cost_per_year"].sum()
        return {name: float(value) for name, value in metrics.items() if np.isfinite(value)}

    def _fill_rate(self, weight: pd.Series | float) -> float:
        demand = self.table["demand_mean"] * weight
        served = demand * self.table["expected_fill_rate"]
        return served.sum() / demand.sum() if demand.sum() > 0 else np.nan
