"""Suppliers, ranked on the orders that they were given."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from policies.classical import supplier_scores

FEW_DELIVERIES = 5

_CRITERIA = ["price_index", "lead_time_days", "on_time"]


def rank(orders: pd.DataFrame, today: np.datetime64, weights: Sequence[float]) -> pd.DataFrame:
    """Each supplier's figures and weighted score, the best first.

    A supplier that lacks a figure is scored on the median of the others, so that it neither gains
    nor loses by the gap. A figure that no supplier has is left out of the score.

    Args:
        orders: `order_date`, `delivery_date` (NaT while open), and any of `supplier`, `item`,
            `promised_date`, `unit_cost` and `quantity`.
        today: An open order promised before this day is late.
        weights: Of price, lead time and punctuality.
    """
    orders = orders.reindex(columns=orders.columns.union(["supplier", "item", "unit_cost"]))
    days = (orders["delivery_date"] - orders["order_date"]).dt.days.groupby(orders["supplier"])
    table = pd.DataFrame({"deliveries": days.count(), "open_orders": days.size() - days.count()})
    table["price_index"] = _price_index(orders)
    table["lead_time_days"] = days.mean()
    table["lead_time_std_days"] = days.std()
    table["on_time"] = _on_time(orders, today).groupby(orders["supplier"]).mean()
    table.insert(0, "score", _scores(table[_CRITERIA], weights))
    table.insert(0, "rank", table["score"].round(9).rank(method="min", ascending=False))
    table = table.sort_values(["rank", "deliveries"], ascending=[True, False], kind="stable")
    return table.astype({"rank": "Int64"}).reset_index()


def _price_index(orders: pd.DataFrame) -> pd.Series:
    """Price over the cheapest supplier's, as a geometric mean over items that several supply."""
    priced = orders[orders["unit_cost"] > 0]
    quantity = priced.reindex(columns=["quantity"])["quantity"].where(lambda q: q > 0).fillna(1)
    amounts = priced.assign(quantity=quantity, spent=quantity * priced["unit_cost"])
    sums = amounts.groupby(["item", "supplier"])[["spent", "quantity"]].sum()
    price = sums["spent"] / sums["quantity"]
    offers = price.groupby("item")
    ratio = (price / offers.transform("min"))[offers.transform("size") > 1]
    return np.exp(np.log(ratio).groupby("supplier").mean())


def _on_time(orders: pd.DataFrame, today: np.datetime64) -> pd.Series:
    """1 or 0 for each order whose promised day has passed, or that came before it."""
    if "promised_date" not in orders:
        return pd.Series(np.nan, index=orders.index)
    promised, delivered = orders["promised_date"], orders["delivery_date"]
    settled = promised.notna() & (delivered.notna() | (promised < today))
    return (delivered.dt.normalize() <= promised).astype(float).where(settled)


def _scores(figures: pd.DataFrame, weights: Sequence[float]) -> pd.Series:
    usable = np.asarray(weights) * figures.notna().any().to_numpy()
    if not usable.any():
        return pd.Series(np.nan, index=figures.index)
    filled = figures.fillna(figures.median()).fillna(1)
    scores = supplier_scores(
        unit_cost=filled["price_index"],
        # One supplier that delivers the same day would otherwise give all the others a mark of 0.
        lead_time=filled["lead_time_days"].clip(lower=1),
        on_time=filled["on_time"],
        weights=usable,
    )
    return pd.Series(scores, index=figures.index)
