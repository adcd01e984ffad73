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
from orderpoint.decisions.store import Row, export_slot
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
    bought["due"] = dates(view.items, "due")[rows]
    if (moved := view.transfers) is None or moved.empty:
        return bought.assign(is_transfer=False)
    sent = {
        "row": moved.index.to_numpy(np.intp),
        "item": texts(moved, "item"),
        "source": texts(moved, "from_store"),
        "slot": np.where(moved["reason"] == EXCESS, MOVE, ""),
        "quantity": numbers(moved, "quantity"),
        "due": _arrivals(view, moved.index.to_numpy(np.intp)),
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
    quantity = numbers(lines, "quantity")
    donor = np.where(lines["is_move"], np.strings.add(" ", texts(lines, "source")), "")
    lines = lines.assign(
        slot=np.strings.add(dates(lines, "day").astype(str), donor),
        is_transfer=numbers(lines, "sender") >= 0,
        value=quantity * (numbers(lines, "unit_cost") if view.priced else 1),
    )
    sent = set(zip(standing.exports["item"], standing.exports["slot"], strict=True))
    keys = zip(lines["item"], map(export_slot, lines["origin"], lines["slot"]), strict=True)
    lines["exported"] = np.array([key in sent for key in keys], dtype=bool)
    lines["to_export"] = ~lines["exported"] & (lines["state"] == approvals.AWAITED) & (quantity > 0)
    return lines.sort_values(["day", "value"], ascending=False, kind="stable")


def by_source(lines: pd.DataFrame) -> pd.DataFrame:
    groups = lines.groupby("source", observed=True)["value"]
    sums = pd.DataFrame({"lines": groups.size(), "value": groups.sum()})
    return sums.sort_values("value", ascending=False, kind="stable").reset_index()


def approval_rows(
    view: PlanView,
    rows: np.ndarray,
    edited: Mapping[str, float],
    replaced: pd.DataFrame,
    moved: Floats,
    days: int,
) -> list[Row]:
    """What the store keeps of these items' orders.

    Args:
        edited: The quantities that differ from the plan's, by item.
        replaced: Today's approved lines, which the plan's figures count already.
        moved: By row, the moves that are approved at the same time. They count as coming first, so
            that none is taken for its item's order when the ERP shows it.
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
        "position": _positions(plan, moved)[1][rows] - counted,
        "on_order": numbers(items, "on_order") + moved[rows] - counted,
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
        "due": _arrivals(view, rows),
        "position": _positions(view.plan, np.zeros(len(view.items)))[0][rows],
        "on_order": numbers(items, "on_order"),
    }
    return _as_rows(lines, {"day": day.item(), "lapses": (day + days).item()})


def _arrivals(view: PlanView, rows: np.ndarray) -> np.ndarray:
    """What another store sends travels as long as the item's own transfers do, or a period."""
    items = view.items.iloc[rows]
    return np.where(is_transfer(items), dates(items, "due"), view.plan.inputs.day_after(1))


def _positions(plan: Plan, moved: Floats) -> tuple[Floats, Floats]:
    """What the ERP's positions will be compared with: for a move, and for an item's own order.

    Args:
        moved: What each row gets by the moves that are approved along with the orders.
    """
    table, network = plan.table, plan.inputs.network
    in_erp = numbers(table, "position") + numbers(table, "ordered_by_stores", 0)
    ordered = earlier = np.zeros(len(table))
    if plan.approvals is not None:
        lines = approvals.awaited(plan.approvals)
        ordered, earlier = (
            np.bincount(lines["row"], numbers(lines, "quantity") * kind, len(table)).astype(float)
            for kind in (~lines["is_move"], lines["is_move"])
        )
        in_erp = in_erp - ordered - earlier + to_send(lines, len(table))
    # A move to a depot comes from the stores behind it, and leaves its echelon position as it is.
    from_outside = (earlier + moved) * (network is None or ~network.tree.is_depot)
    return in_erp + ordered + earlier, echelon(in_erp, plan.inputs) + ordered + from_outside


def _as_rows(lines: Mapping[str, np.ndarray], shared: Row) -> list[Row]:
    values = zip(*(column.tolist() for column in lines.values()), strict=True)
    return [dict(zip(lines, each, strict=True)) | shared for each in values]


def _sources(items: pd.DataFrame) -> np.ndarray:
    return np.where(is_transfer(items), texts(items, "supplied_by"), texts(items, "supplier"))
