"""Order lines: those that the plan proposes, and those that have been approved.

A line's `source` is whoever is to deliver it.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from experiments.execution.per_item import take
from experiments.network.approvals import echelon, to_send
from experiments.network.tables import EXCESS, is_transfer
from experiments.planning import approvals
from experiments.planning.columns import dates, numbers, texts
from experiments.planning.result import Plan
from forecasting.distributions import Floats
from orderpoint.decisions.standing import Standing
from orderpoint.decisions.store import Row
from orderpoint.writing.plan_view import PlanView
from policies.cycle import price_of

MOVE = "move"

_APPROVED = (
    *("row", "origin", "source", "proposed", "author", "state", "sender", "is_move"),
    *approvals.COLUMNS,
)


def proposed_lines(view: PlanView) -> pd.DataFrame:
    """The purchases, and then the transfers; each the largest first.

    A move of excess has the slot `MOVE`, as its item may have an order too.
    """
    rows = view.orders.to_numpy(np.intp)
    items = view.plan.table.iloc[rows]
    lines = {"row": rows, "item": items["item"].array, "source": _sources(items), "slot": ""}
    figures = {"quantity": "order_quantity", "value": view.order_measure}
    bought = pd.DataFrame(
        lines | {name: numbers(items, column) for name, column in figures.items()}
    )
    if (moved := view.transfers) is None or moved.empty:
        return bought.assign(is_transfer=False)
    sent = {
        "row": moved.index.to_numpy(np.intp),
        "item": texts(moved, "item"),
        "source": texts(moved, "from_store"),
        "slot": np.where(moved["reason"] == EXCESS, MOVE, ""),
        "quantity": numbers(moved, "quantity"),
        "value": numbers(moved, "transfer_value" if view.priced else "quantity"),
    }
    both = [bought.assign(is_transfer=False), pd.DataFrame(sent).assign(is_transfer=True)]
    return pd.concat([each for each in both if len(each)], ignore_index=True)


def quantities(table: pd.DataFrame) -> Floats:
    """What each row of a plan would have approved: a purchase, or what its depot can ship."""
    shipped, ordered = numbers(table, "shipped_by_depot"), numbers(table, "order_quantity")
    return np.where(is_transfer(table), shipped, ordered)


def approved_lines(view: PlanView, standing: Standing) -> pd.DataFrame:
    """Those of recent plans, with whether each is `exported`. The latest come first."""
    lines = view.plan.approvals
    lines = (
        pd.DataFrame(columns=_APPROVED).astype({"row": np.intp, "is_move": bool})
        if lines is None
        else lines
    )
    sent = set(zip(standing.exports["item"], standing.exports["approval"], strict=True))
    exported = [key in sent for key in zip(lines["item"], lines["origin"], strict=True)]
    quantity = numbers(lines, "quantity")
    donor = np.where(lines["is_move"], np.strings.add(" ", texts(lines, "source")), "")
    lines = lines.assign(
        slot=np.strings.add(dates(lines, "day").astype(str), donor),
        is_transfer=numbers(lines, "sender") >= 0,
        value=quantity * (numbers(lines, "unit_cost") if view.priced else 1),
        exported=np.array(exported, dtype=bool),
    )
    lines["to_export"] = ~lines["exported"] & (lines["state"] == approvals.AWAITED) & (quantity > 0)
    return lines.sort_values(["day", "value"], ascending=False, kind="stable")


def by_source(lines: pd.DataFrame) -> pd.DataFrame:
    groups = lines.groupby("source", observed=True)["value"]
    sums = pd.DataFrame({"lines": groups.size(), "value": groups.sum()})
    return sums.sort_values("value", ascending=False, kind="stable").reset_index()


def approval_rows(
    view: PlanView, rows: np.ndarray, edited: Mapping[str, float], replaced: pd.DataFrame, days: int
) -> list[Row]:
    """What the store keeps of these items' orders.

    Args:
        edited: The quantities that differ from the plan's, by item.
        replaced: Today's approved lines, which the plan's figures count already.
        days: Until the approvals lapse.
    """
    plan, items = view.plan, view.items.iloc[rows]
    earlier = replaced.set_index("row").reindex(rows)
    counted = numbers(earlier, "quantity", 0) * (texts(earlier, "state") == approvals.AWAITED)
    proposed = np.where(counted > 0, numbers(earlier, "proposed"), quantities(items))
    quantity = items["item"].map(dict(edited)).to_numpy(float)
    quantity = np.where(np.isnan(quantity), proposed, quantity)
    price = numbers(items, "unit_cost")
    if plan.basis is not None:
        price = price_of(quantity, take(plan.basis.problem.terms, rows))
    day = plan.inputs.day
    lines = {
        "item": texts(items, "item"),
        "source": _sources(items),
        "quantity": quantity,
        "proposed": proposed,
        "unit_cost": np.where(np.isnan(price), None, price),  # type: ignore[call-overload]
        "due": dates(items, "due"),
        "position": _positions(plan)[rows] - counted,
        "on_order": numbers(items, "on_order") - counted,
    }
    shared = {"slot": str(day), "day": day.item(), "lapses": (day + days).item()}
    return _as_rows(lines, shared)


def move_rows(view: PlanView, rows: np.ndarray, days: int, *, skip: bool) -> list[Row]:
    """What the store keeps of the moves of excess to these items."""
    items, day = view.items.iloc[rows], view.plan.inputs.day
    source, quantity = texts(items, "moved_from"), numbers(items, "moved_in")
    price = numbers(items, "unit_cost")
    lines = {
        "item": texts(items, "item"),
        "slot": np.strings.add(f"{day} ", source),
        "source": source,
        "quantity": quantity * (not skip),
        "proposed": quantity,
        "unit_cost": np.where(np.isnan(price), None, price),  # type: ignore[call-overload]
        # It is taken to travel as long as the item's own transfers do, or a period.
        "due": np.where(is_transfer(items), dates(items, "due"), view.plan.inputs.day_after(1)),
        "position": _positions(view.plan)[rows],
        "on_order": numbers(items, "on_order"),
    }
    return _as_rows(lines, {"day": day.item(), "lapses": (day + days).item()})


def _positions(plan: Plan) -> Floats:
    """What the ERP's positions will be compared with, to see whether it shows a line."""
    table = plan.table
    position = numbers(table, "position") + numbers(table, "ordered_by_stores", 0)
    if plan.approvals is None:
        return echelon(position, plan.inputs)
    lines = approvals.awaited(plan.approvals)
    coming = np.bincount(lines["row"], numbers(lines, "quantity"), len(table))
    return echelon(position - coming + to_send(lines, len(table)), plan.inputs) + coming


def _as_rows(lines: Mapping[str, np.ndarray], shared: Row) -> list[Row]:
    values = zip(*(column.tolist() for column in lines.values()), strict=True)
    return [dict(zip(lines, each, strict=True)) | shared for each in values]


def _sources(items: pd.DataFrame) -> np.ndarray:
    return np.where(is_transfer(items), texts(items, "supplied_by"), texts(items, "supplier"))
