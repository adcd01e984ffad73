"""What past orders say: each item's lead time, and which suppliers serve best."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from experiments.notes import Note, join_phrases
from experiments.settings import SupplierSettings
from forecasting.distributions import WEIGHTS, Flags, Tabulated
from forecasting.statistical.lead_times import KEYS, LeadTimeModel, known_on
from forecasting.support.text import TEXT
from policies.suppliers import FEW_DELIVERIES, rank

_LONGEST_DAYS = 3650
_SURELY_ALIVE_DAYS = 730


@dataclass(frozen=True, eq=False)
class LearnedLeadTimes:
    """The lead time of each of the panel's items, in its order.

    Attributes:
        days: The distribution in days. An item without evidence has that of all orders, or 0 if
            nothing was ever delivered.
        has_evidence: Which items have a delivery of their own, or of their supplier or route.
        notes: What was used and what was left out.
    """

    days: Tabulated
    has_evidence: Flags
    notes: tuple[Note, ...]


def learn_lead_times(inputs: Inputs, today: np.datetime64) -> LearnedLeadTimes:
    """Learn from the receipts as they stood on the morning of `today`."""
    n_items = inputs.panel.n_items
    nothing = Tabulated(np.zeros((n_items, len(WEIGHTS))), np.zeros(n_items, dtype=bool))
    if inputs.receipts is None:
        return LearnedLeadTimes(nothing, np.zeros(n_items, dtype=bool), ())
    orders, notes = usable_receipts(inputs.receipts, today)
    n_delivered = int(orders["delivery_date"].count())
    if not n_delivered:
        template = "The receipts hold no delivery before {today}, so no lead time was learned."
        notes.append(Note(template, {"today": str(today)}, warning=True))
        return LearnedLeadTimes(nothing, np.zeros(n_items, dtype=bool), tuple(notes))
    orders, sources = _match_sources(orders, inputs.items, notes)
    model = LeadTimeModel().fit(orders, today)
    has_evidence = model.has_evidence(sources)
    notes.append(
        Note(
            "Lead times were learned from {delivered} deliveries and {open} open orders before "
            "{today}. They bear on {covered} of {items} items.",
            {
                "delivered": n_delivered,
                "open": len(orders) - n_delivered,
                "today": str(today),
                "covered": int(has_evidence.sum()),
                "items": n_items,
            },
        )
    )
    return LearnedLeadTimes(model.predict(sources), has_evidence, tuple(notes))


def rank_suppliers(
    receipts: pd.DataFrame, today: np.datetime64, settings: SupplierSettings | None = None
) -> pd.DataFrame:
    """One row a supplier, the best first; none if the receipts name no supplier."""
    orders, _ = usable_receipts(receipts, today)
    table = rank(orders, today, (settings or SupplierSettings()).supplier_weights)
    doubts = {
        "few deliveries": table["deliveries"] < FEW_DELIVERIES,
        "no price to compare": table["price_index"].isna(),
        "no promised dates": table["on_time"].isna(),
    }
    phrases = {phrase: applies.to_numpy() for phrase, applies in doubts.items()}
    return table.assign(notes=join_phrases(phrases, len(table)))


def usable_receipts(
    receipts: pd.DataFrame, today: np.datetime64
) -> tuple[pd.DataFrame, list[Note]]:
    """The orders known on `today` whose dates can be true, and warnings about the others."""
    orders = known_on(receipts.reset_index(drop=True), today)
    days = (orders["delivery_date"] - orders["order_date"]).dt.days
    possible = days.between(0, _LONGEST_DAYS)
    is_open = orders["delivery_date"].isna() & orders["order_date"].notna()
    # A cancelled line that nobody closed would pass for a lead time of many years.
    patience = np.fmax(2 * days[possible].max(), _SURELY_ALIVE_DAYS)
    abandoned = is_open & ((today - orders["order_date"]).dt.days > patience)
    left_out = {
        "{count} receipts were left out for impossible dates: no order date, or a delivery before "
        "the order or over 10 years after it. The first: {example}.": ~possible & ~is_open,
        "{count} open orders were taken as cancelled: they are over 2 years old, and twice as old "
        "as the slowest delivery. The first: {example}.": abandoned,
    }
    notes = [
        Note(template, {"count": int(rows.sum()), "example": _example(orders[rows])}, warning=True)
        for template, rows in left_out.items()
        if rows.any()
    ]
    return orders[possible | (is_open & ~abandoned)], notes


def _example(orders: pd.DataFrame) -> str:
    first = orders.iloc[0]
    names = [str(name) for name in first.reindex(KEYS).dropna()[:1]]
    dates = first[["order_date", "delivery_date"]]
    return ", ".join([*names, " -> ".join("?" if pd.isna(d) else str(d.date()) for d in dates)])


def _match_sources(
    orders: pd.DataFrame, items: pd.DataFrame, notes: list[Note]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give orders and items a supplier and a route, each from the other where it has none."""
    orders = orders.reindex(columns=[*KEYS, "order_date", "delivery_date"])
    orders[KEYS] = orders[KEYS].astype(TEXT)
    given = items.reindex(columns=["supplier", "route"]).astype(TEXT)
    for name in list(given):
        named = given[name].notna().any() and orders[name].notna().any()
        if named and not given[name].dropna().isin(orders[name]).any():
            template = "The items table and the receipts share no {column}; the receipts' is used."
            notes.append(Note(template, {"column": name}, warning=True))
            given[name] = pd.Series(index=given.index, dtype=TEXT)
        orders[name] = orders[name].fillna(orders["item"].map(given[name]))
    latest = orders.sort_values("order_date", kind="stable").groupby("item")[list(given)].last()
    return orders, given.fillna(latest).reset_index(names="item")
