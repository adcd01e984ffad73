"""The store on the day of the plan: stock, open orders and the reviews that are due."""

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from experiments.planning import phrases
from experiments.planning.columns import dates, numbers, texts
from experiments.planning.previous import PreviousPlan
from experiments.planning.remarks import Remarks
from forecasting.calendar import Dates
from forecasting.distributions import Flags, Floats
from policies.review import Review
from policies.stock import Dated, Stock


def resolve_review(inputs: Inputs, previous: PreviousPlan | None, remarks: Remarks) -> Review:
    stock = _stock(inputs, remarks)
    due, interval = dates(inputs.items, "next_review"), 0.0
    if previous is not None and previous.day is not None:
        interval = max(-float(inputs.periods_until(previous.day)), 0.0)
        due = np.where(np.isnat(due), _carried_reviews(previous, inputs, stock, remarks), due)
    until_review = inputs.periods_until(np.where(np.isnat(due), inputs.day, due))
    return Review(stock, until_review, _orderable(inputs.items, remarks), interval)


def _stock(inputs: Inputs, remarks: Remarks) -> Stock:
    """An item's open orders replace its `on_order`; stock below 0 is owed."""
    on_hand = numbers(inputs.items, "on_hand")
    unknown = np.isnan(on_hand)
    if unknown.all():
        template = "No on_hand is given, so today's orders start from an empty store."
        remarks.say(template, warning=True)
    elif unknown.any():
        remarks.mark(phrases.NO_STOCK_FIGURE, unknown)
        template = "Items with no on_hand, taken to have no stock: {count}."
        remarks.say(template, count=int(unknown.sum()), warning=True)
    on_hand = np.nan_to_num(on_hand)
    arrivals = _dated(inputs.open_orders, "due", inputs)
    if overdue := int((arrivals.entries[1] < 0).sum()):
        template = "Open orders due before {today}, taken to arrive now: {count}."
        remarks.say(template, today=str(inputs.day), count=overdue, warning=True)
    dated, stated = arrivals.total, numbers(inputs.items, "on_order")
    if differing := int(((dated > 0) & (np.abs(dated - stated) > 1e-6)).sum()):
        template = "Items whose on_order differs from their open orders, which were used: {count}."
        remarks.say(template, count=differing, warning=True)
    return Stock(
        on_hand=np.maximum(on_hand, 0),
        backorders=numbers(inputs.items, "backorders", 0) + np.maximum(-on_hand, 0),
        arrivals=arrivals,
        undated=np.where(dated > 0, 0, np.nan_to_num(stated)),
        known_demand=_dated(inputs.known_demand, "date", inputs),
    )


def _dated(lines: pd.DataFrame | None, date_column: str, inputs: Inputs) -> Dated:
    items = inputs.panel.items
    if lines is None:
        return Dated.none(len(items))
    lines = lines[lines["item"].isin(items) & (lines["quantity"] > 0)]
    times = inputs.periods_until(lines[date_column].fillna(pd.Timestamp(inputs.day)).to_numpy())
    return Dated.of(len(items), items.get_indexer(lines["item"]), times, lines["quantity"])


def _orderable(items: pd.DataFrame, remarks: Remarks) -> Flags:
    status = texts(items, "no_order")
    for name, phrase in phrases.NOT_ORDERED.items():
        remarks.mark(phrase, status == name)
    return status == ""


def _carried_reviews(
    previous: PreviousPlan, inputs: Inputs, stock: Stock, remarks: Remarks
) -> Dates:
    """Each item's next review by the previous plan. A review stays open until its order shows in
    the stock, or else a plan that was only looked at would put off the order for a whole cycle.
    """
    rows = previous.rows_of(inputs.panel.items)
    due, ordered = dates(rows, "next_review"), numbers(rows, "order_quantity")
    days_since = float((inputs.day - previous.day) / np.timedelta64(1, "D"))
    no_more = _not_above(stock.position, rows, "position") & _not_above(
        stock.on_order, rows, "on_order"
    )
    cannot_have_come = (days_since < numbers(rows, "lead_time_days")) & (stock.on_order < ordered)
    held_then = dates(rows, "last_review") == previous.day
    still_open = held_then & no_more & ((days_since <= 0) | cannot_have_come)
    remarks.mark(phrases.ORDER_NOT_PLACED, still_open & cannot_have_come & (days_since > 0))
    return np.where(still_open, inputs.day, due)


def _not_above(today: Floats, rows: pd.DataFrame, column: str) -> Flags:
    return today <= numbers(rows, column) + 1e-6
