"""Order lines: those that the plan proposes, and those that have been approved.

A line's `source` is whoever is to deliver it.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from experiments.execution.per_item import take
from experiments.planning import approvals
from experiments.planning.columns import dates, numbers, texts
from orderpoint.decisions.standing import Standing
from orderpoint.decisions.store import Row
from orderpoint.writing.plan_view import PlanView
from policies.cycle import price_of

_APPROVED = ("row", "origin", "source", "proposed", "author", "state", *approvals.COLUMNS)


def proposed_lines(view: PlanView) -> pd.DataFrame:
    """The largest first."""
    rows = view.orders.to_numpy(np.intp)
    items = view.plan.table.iloc[rows]
    lines = {"row": rows, "item": texts(items, "item"), "source": _sources(items), "slot": ""}
    figures = {"quantity": "order_quantity", "value": view.order_measure}
    return pd.DataFrame(lines | {name: numbers(items, column) for name, column in figures.items()})


def approved_lines(view: PlanView, standing: Standing) -> pd.DataFrame:
    """Those of recent plans, with whether each is `exported`. The latest come first."""
    lines = view.plan.approvals
    lines = pd.DataFrame(columns=_APPROVED).astype({"row": np.intp}) if lines is None else lines
    sent = set(zip(standing.exports["item"], standing.exports["approval"], strict=True))
    exported = [key in sent for key in zip(lines["item"], lines["origin"], strict=True)]
    quantity = numbers(lines, "quantity")
    lines = lines.assign(
        slot=dates(lines, "day").astype(str),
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
    proposed = np.where(counted > 0, numbers(earlier, "proposed"), numbers(items, "order_quantity"))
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
        "position": numbers(items, "position") - counted,
        "on_order": numbers(items, "on_order") - counted,
    }
    shared = {"slot": str(day), "day": day.item(), "lapses": (day + days).item()}
    values = zip(*(column.tolist() for column in lines.values()), strict=True)
    return [dict(zip(lines, each, strict=True)) | shared for each in values]


def _sources(items: pd.DataFrame) -> np.ndarray:
    return texts(items, "supplier")
