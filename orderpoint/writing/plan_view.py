"""A plan arranged for people: what the report and the workbook both show."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from experiments.planning.result import AT_RISK, Plan
from policies.terms import REORDER_POINT_RULES, Rule

_STOCK_COLUMNS = ["on_hand", "stockout_chance"]


@dataclass(frozen=True, eq=False)
class PlanView:
    """Every table here is indexed by the item's row in the plan, and so in its history."""

    plan: Plan

    @property
    def priced(self) -> bool:
        return "unit_cost" in self.plan.table

    @cached_property
    def knows_stock(self) -> bool:
        return bool(self.plan.inputs.items.filter(["on_hand"]).notna().any(axis=None))

    @property
    def models(self) -> str:
        return ", ".join(self.plan.table["model"].unique())

    @property
    def order_measure(self) -> str:
        return "order_value" if self.priced else "order_quantity"

    @cached_property
    def items(self) -> pd.DataFrame:
        """The plan's table with the figures of each item's own policy, beside its current levels.

        If no stock was given, figures that would only describe an empty store are left out.
        """
        table = self.plan.table
        by_point = table["policy"].isin(REORDER_POINT_RULES)
        safety_stock = table["qr_safety_stock"].where(by_point, table["rt_safety_stock"])
        current = self.plan.inputs.items.filter(["current_min", "current_max"])
        table = table.assign(
            safety_stock=safety_stock.mask(table["policy"] == Rule.TWO_BIN),
            horizon_days=table["lead_time_days"] + table["review_period_days"],
            review_period_days=table["review_period_days"].mask(by_point),
            lot_size=table["lot_size"].where(by_point),
            **current.reset_index(drop=True).dropna(axis="columns", how="all"),
        )
        return table if self.knows_stock else table.drop(columns=_STOCK_COLUMNS)

    @cached_property
    def yearly_demand(self) -> pd.Series:
        """The forecast for a year, in money where there are prices."""
        demand = self.items["demand_mean"] * self.plan.inputs.panel.calendar.period.per_year
        return demand * self.items.get("unit_cost", 1.0)

    @cached_property
    def orders(self) -> pd.Index:
        """The rows to order today, the largest first."""
        return _descending(self.items[self.order_measure][self.items["order_quantity"] > 0])

    @cached_property
    def at_risk(self) -> pd.Index:
        """The rows at risk, by the demand at stake: its yearly figure times the risk."""
        risk = self.plan.table["stockout_chance"]
        return _descending((risk * self.yearly_demand)[(risk >= AT_RISK) & self.knows_stock])

    @cached_property
    def changes(self) -> pd.DataFrame | None:
        """An item that has left the catalogue has the row -1."""
        changes = self.plan.changes
        if changes is None:
            return None
        rows = self.plan.inputs.panel.items.get_indexer(changes["item"])
        descriptions = self.items.filter(["description"]).reindex(rows)
        return changes.set_axis(rows).assign(**descriptions)

    @cached_property
    def by_supplier(self) -> pd.DataFrame | None:
        """Today's orders summed by supplier, the largest first."""
        if "supplier" not in self.items:
            return None
        orders = self.items[["supplier", self.order_measure]].loc[self.orders]
        groups = orders.groupby("supplier", dropna=False, observed=True)[self.order_measure]
        sums = pd.DataFrame({"lines": groups.size(), self.order_measure: groups.sum(min_count=1)})
        return sums.sort_values(self.order_measure, ascending=False).reset_index()

    def most_important(self, count: int) -> pd.DataFrame:
        """At most `count` items in the plan's order, drawn in turn from the top of each list."""
        items = self.items
        if len(items) <= count:
            return items
        excess = items["excess_stock"] * items.get("unit_cost", 1.0)
        lists = [
            self.orders,
            self.at_risk,
            *map(_descending, (self.yearly_demand, excess[excess > 0])),
        ]
        if self.changes is not None:
            lists.append(self.changes.index[self.changes.index >= 0])
        best_rank = np.full(len(items), len(items))
        for rows in lists:
            np.minimum.at(best_rank, np.asarray(rows), np.arange(len(rows)))
        return items.iloc[np.sort(best_rank.argsort(kind="stable")[:count])]


def _descending(values: pd.Series) -> pd.Index:
    return values.sort_values(ascending=False, kind="stable").index
