"""Approved orders, which count as on order until the ERP shows them or they lapse."""

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from experiments.network.approvals import echelon, with_senders
from experiments.planning.columns import dates, numbers
from experiments.planning.remarks import Remarks
from experiments.settings import PlanSettings
from forecasting.distributions import Flags, Floats
from policies.stock import Stock

COLUMNS = ("item", "quantity", "unit_cost", "day", "due", "lapses", "position", "on_order")
"""`day` is that of the plan in which a line was approved; `position` and `on_order` are the
ERP's on that day, plus the item's other awaited lines. A depot's order has its echelon position."""

AWAITED, IN_ERP, LAPSED = "not yet in the ERP", "in the ERP", "lapsed"
STATES = (AWAITED, IN_ERP, LAPSED)
COUNTED = "an approved order that the ERP does not show yet counts as on order"

# The buyer may have changed the quantity, and the demand of the running period is not known.
_SHARE_THAT_SHOWS = 0.5
_DAYS_A_LAPSE_IS_TOLD = 45
_ROUNDING = 1e-6


def approval_states(inputs: Inputs, stock: Stock) -> pd.DataFrame:
    """These items' recent approvals, with their `row` and `state`.

    `stock` is the ERP's, and `inputs` have the history as recorded, by which that stock moved.

    The ERP shows an order once more is on order, or once the position is higher than the demand
    since would have left it. Figures that have not moved at all may be those of an old export.
    """
    lines = pd.DataFrame(columns=COLUMNS) if inputs.approvals is None else inputs.approvals
    row = inputs.panel.items.get_indexer(lines["item"])
    known = (row >= 0) & (dates(lines, "lapses") > inputs.day - _DAYS_A_LAPSE_IS_TOLD)
    row = row[known]
    lines = with_senders(lines[known].assign(row=row), inputs)
    more_on_order = stock.on_order[row] - numbers(lines, "on_order")
    position = np.where(lines["is_move"], stock.position[row], echelon(stock.position, inputs)[row])
    higher = position - numbers(lines, "position")
    # Less on order is no news: the figures at the approval counted the lines that were awaited.
    moved = (np.abs(higher - more_on_order) > _ROUNDING) | (more_on_order > _ROUNDING)
    recorded, likely = _demand_since(lines, row, inputs)
    credible = moved | (dates(lines, "due") < inputs.day)
    placed = np.maximum(more_on_order, (higher + recorded + likely * moved) * credible)
    quantity = numbers(lines, "quantity")
    states = {
        IN_ERP: (placed >= _SHARE_THAT_SHOWS * quantity) & (quantity > 0),
        LAPSED: dates(lines, "lapses") <= inputs.day,
    }
    state = np.select(list(states.values()), list(states), AWAITED)
    return lines.assign(state=state)


def _demand_since(lines: pd.DataFrame, row: np.ndarray, inputs: Inputs) -> tuple[Floats, Floats]:
    """That of the whole periods since the day of each line, and the likely demand of the days
    before and after those. These get the item's median, which is 0 for a lumpy one: to guess too
    much would buy its order twice.
    """
    panel = inputs.panel
    start, end = panel.calendar.time_of(dates(lines, "day")), panel.n_periods
    first = np.ceil(start)
    recent = np.arange(int(max(first.min(initial=end), 0)), end)
    recorded = (panel.quantity[row[:, None], recent] * (recent >= first[:, None])).sum(axis=1)
    usual = np.median(panel.quantity[row, -round(panel.calendar.period.per_year) :], axis=1)
    own_period = panel.quantity[row, np.clip(first - 1, 0, end - 1).astype(np.intp)]
    before = (first - start) * (first <= end) * np.minimum(usual, own_period)
    after = np.maximum(end + inputs.periods_since_history - np.maximum(start, end), 0) * usual
    return recorded, before + after


def awaited(approvals: pd.DataFrame) -> pd.DataFrame:
    return approvals[approvals["state"] == AWAITED]


def decided_today(approvals: pd.DataFrame, inputs: Inputs) -> Flags:
    """The items whose order of this very day is approved, if only as 0. They order no more.

    So does an awaited order of a later day: a job that is given no day plans for the one after
    the history.
    """
    day, is_awaited = dates(approvals, "day"), approvals["state"] == AWAITED
    decided = (day == inputs.day) | ((day > inputs.day) & is_awaited)
    rows = approvals["row"][decided & ~approvals["is_move"]]
    return np.bincount(rows, minlength=inputs.panel.n_items) > 0


def budget_left(
    settings: PlanSettings, approvals: pd.DataFrame, inputs: Inputs, remarks: Remarks
) -> PlanSettings:
    """What was approved today has been paid for out of today's budget."""
    lines = approvals[(dates(approvals, "day") >= inputs.day) & (approvals["sender"] < 0)]
    spent = float(numbers(lines, "quantity") @ numbers(lines, "unit_cost", 0))
    if settings.budget is None or not spent:
        return settings
    remarks.say("Orders approved today take {spent:,.0f} of the budget.", spent=spent)
    return settings.model_copy(update={"budget": max(settings.budget - spent, 0)})


def explain(approvals: pd.DataFrame, inputs: Inputs, remarks: Remarks) -> None:
    lines = approvals[numbers(approvals, "quantity") > 0]
    counted = awaited(lines)
    remarks.mark(COUNTED, np.bincount(counted["row"], minlength=inputs.panel.n_items) > 0)
    if len(counted):
        remarks.say(
            "Approved orders that the ERP does not show yet, counted as on order: {count:,}.",
            count=len(counted),
        )
    lapsed = lines[lines["state"] == LAPSED]
    if len(lapsed):
        remarks.say(
            "Approved orders that lapsed without showing in the ERP, and no longer count: "
            "{count:,} (such as '{item}').",
            count=len(lapsed),
            item=lapsed["item"].iloc[0],
            warning=True,
        )
