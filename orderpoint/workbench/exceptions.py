"""The few things in a plan that need a planner, ranked by the money at stake."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np
import pandas as pd

from experiments.network.tables import is_transfer
from experiments.planning.columns import dates, numbers, texts
from experiments.planning.override_results import BY_OVERRIDE
from experiments.planning.overrides import IN_FORCE, What
from forecasting.distributions import Floats
from forecasting.panel import DemandPanel
from orderpoint.writing.plan_view import PlanView

LARGE_ORDERS_SHARE = 0.5
"""The large orders are the fewest that make up this share of the day's spending."""
LARGE_CHANGE = 0.3
"""Of the higher of an item's two levels."""
SUSPECT_MULTIPLE = 4.0
"""Of the item's next largest period."""

_LEAST_OTHER_SALES = 3


class Kind(StrEnum):
    SHORTAGE = "shortage"
    EXPEDITE = "expedite"
    SURPLUS = "surplus"
    ORDER = "order"
    CHANGE = "change"
    SUSPECT = "suspect"


@dataclass(frozen=True, eq=False)
class Norms:
    """Set with the plan. If they followed each decision, the list would refill as it emptied."""

    spending: float
    large_order: float
    suspects: pd.DataFrame

    @classmethod
    def of(cls, view: PlanView) -> Self:
        ranked = np.sort(_purchases(view))[::-1]
        last = np.searchsorted(np.cumsum(ranked), LARGE_ORDERS_SHARE * ranked.sum())
        inputs = view.plan.inputs
        # A store's one-off is listed and corrected at the store, and not again at its depots.
        sold = inputs.panel if inputs.network is None else inputs.network.of_customers(inputs.panel)
        return cls(ranked.sum(), ranked[last], _suspect_demand(sold))


def exceptions(view: PlanView, norms: Norms, reviews: pd.DataFrame) -> pd.DataFrame:
    """One row an item and `kind`, with its `slot` in the store and whether it is `done`.

    `figure`, `other`, `date`, `action` and `why` fill the sentence of its kind.
    """
    table = view.plan.table
    price = numbers(table, "unit_cost", 0) if view.priced else np.ones(len(table))
    actions = _open_orders(view)
    parts = {
        Kind.SHORTAGE: _shortages(view, price),
        Kind.EXPEDITE: actions[actions["action"] == "expedite"],
        Kind.SURPLUS: actions[actions["action"] != "expedite"],
        Kind.ORDER: _large_orders(view, norms),
        Kind.CHANGE: _large_changes(view, price),
        Kind.SUSPECT: _uncorrected(norms.suspects, view, price),
    }
    listed = pd.concat([_filled(part, kind) for kind, part in parts.items()], ignore_index=True)
    listed = listed.sort_values("value", ascending=False, kind="stable")
    listed = listed.drop_duplicates(["row", "slot"]).reset_index(drop=True)
    listed["item"] = view.plan.inputs.panel.items[listed["row"]]
    # A demand that was found real stays so. All else is looked at again in the next plan.
    lasts = reviews["slot"].str.startswith(Kind.SUSPECT).astype(bool)
    reviewed = reviews[lasts | (dates(reviews, "day") == view.plan.inputs.day)]
    keys = set(zip(reviewed["item"], reviewed["slot"], strict=True))
    done = listed["item"].isin(reviewed["item"]).to_numpy(copy=True)
    pairs = zip(listed["item"][done].tolist(), listed["slot"][done].tolist(), strict=True)
    done[done] = [pair in keys for pair in pairs]
    return listed.assign(done=done)


def _suspect_demand(panel: DemandPanel) -> pd.DataFrame:
    """The items whose largest period stands far above all their others."""
    demand = np.pad(panel.quantity * panel.observed, ((0, 0), (0, 1)))
    second, largest = np.partition(demand, -2, axis=1)[:, -2:].T
    established = np.count_nonzero(demand, axis=1) > _LEAST_OTHER_SALES
    rows = np.flatnonzero(established & (largest >= SUSPECT_MULTIPLE * second))
    period = demand[rows].argmax(axis=1)
    figures = {"figure": largest[rows], "other": second[rows], "period": period}
    return pd.DataFrame({"row": rows, "date": panel.calendar.date_of(period), **figures})


def _filled(part: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    figures = {name: numbers(part, name) for name in ("value", "figure", "other")}
    words = {
        name: part[name].to_numpy(object) if name in part else "" for name in ("action", "why")
    }
    date, slot = dates(part, "date"), np.full(len(part), kind.value, dtype=object)
    if kind == Kind.SUSPECT:
        slot = slot + " " + date.astype(str).astype(object)
    row = part["row"].to_numpy(np.intp)
    return pd.DataFrame(
        {"row": row, "kind": kind.value, "slot": slot, "date": date, **figures, **words}
    )


def _shortages(view: PlanView, price: Floats) -> pd.DataFrame:
    """At stake is what is owed, and the demand until an order can come, by its risk."""
    table, rows = view.plan.table, view.at_risk.to_numpy(np.intp)
    wait = np.maximum(
        numbers(table, "lead_time_days") / view.plan.inputs.panel.calendar.period.days, 1
    )
    owed = numbers(table, "on_hand") + numbers(table, "on_order") - numbers(table, "position")
    risk = numbers(table, "stockout_chance")
    value = (risk * wait * numbers(table, "demand_mean") + owed) * price
    return pd.DataFrame({"row": rows, "value": value[rows], "figure": risk[rows]})


def _open_orders(view: PlanView) -> pd.DataFrame:
    """An order that has just been approved is no news, however late it will be."""
    plan = view.plan
    actions = pd.DataFrame(columns=["item", "due"]) if plan.actions is None else plan.actions
    if plan.approvals is not None and len(actions):
        today = plan.approvals[dates(plan.approvals, "day") == plan.inputs.day]
        own, approved = (
            pd.MultiIndex.from_arrays([texts(lines, "item"), dates(lines, "due")])
            for lines in (actions, today)
        )
        actions = actions[~own.isin(approved)]
    return pd.DataFrame(
        {
            "row": plan.inputs.panel.items.get_indexer(actions["item"]),
            "value": np.nan_to_num(numbers(actions, "value" if view.priced else "quantity")),
            "action": texts(actions, "action"),
            "figure": numbers(actions, "quantity"),
            "date": dates(actions, "due"),
        }
    )


def _purchases(view: PlanView) -> Floats:
    table = view.plan.table
    return numbers(table, view.order_measure, 0) * ~is_transfer(table).to_numpy()


def _large_orders(view: PlanView, norms: Norms) -> pd.DataFrame:
    values = _purchases(view)
    rows = np.flatnonzero((values >= norms.large_order) & (values > 0))
    shares = values[rows] / max(norms.spending, values.sum())
    return pd.DataFrame({"row": rows, "value": values[rows], "figure": shares})


def _large_changes(view: PlanView, price: Floats) -> pd.DataFrame:
    changes = pd.DataFrame() if view.changes is None else view.changes[view.changes.index >= 0]
    level, before = numbers(changes, "level", 0), numbers(changes, "previous_level", 0)
    rows, moved, why = (
        changes.index.to_numpy(np.intp),
        np.abs(level - before),
        texts(changes, "reason"),
    )
    listed = {
        "row": rows,
        "value": moved * price[rows],
        "figure": level,
        "other": before,
        "why": why,
    }
    large = (moved >= LARGE_CHANGE * np.maximum(level, before)) & (why != BY_OVERRIDE)
    return pd.DataFrame(listed)[large]


def _uncorrected(suspects: pd.DataFrame, view: PlanView, price: Floats) -> pd.DataFrame:
    if (lines := view.overridden) is not None:
        lines = lines[(lines["what"] == What.DEMAND) & (lines["state"] == IN_FORCE)]
        periods = view.plan.inputs.panel.calendar.index_of(dates(lines, "date"))
        corrected = pd.MultiIndex.from_arrays([lines.index, periods])
        suspects = suspects[~pd.MultiIndex.from_frame(suspects[["row", "period"]]).isin(corrected)]
    return suspects.assign(value=(suspects["figure"] - suspects["other"]) * price[suspects["row"]])
