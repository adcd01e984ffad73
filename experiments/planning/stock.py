"""Each item's stock and open orders today."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from experiments.inputs import Inputs
from experiments.planning import phrases
from experiments.planning.columns import numbers
from experiments.planning.remarks import Remarks
from forecasting.panel import DemandPanel
from policies.stock import Stock


def resolve_stock(inputs: Inputs, remarks: Remarks) -> Stock:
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
    arrivals = _arrivals(inputs.open_orders, inputs.panel, remarks)
    dated, stated = arrivals.sum(axis=1), numbers(inputs.items, "on_order")
    if differing := int(((dated > 0) & (np.abs(dated - stated) > 1e-6)).sum()):
        template = "Items whose on_order differs from their open orders, which were used: {count}."
        remarks.say(template, count=differing, warning=True)
    return Stock(
        on_hand=np.maximum(on_hand, 0),
        backorders=numbers(inputs.items, "backorders", 0) + np.maximum(-on_hand, 0),
        arrivals=arrivals,
        undated=np.where(dated > 0, 0, np.nan_to_num(stated)),
    )


def _arrivals(orders: pd.DataFrame | None, panel: DemandPanel, remarks: Remarks) -> csr_array:
    if orders is None:
        return csr_array((panel.n_items, 1))
    orders = orders[orders["item"].isin(panel.items) & (orders["quantity"] > 0)]
    due = orders["due"].fillna(pd.Timestamp(panel.calendar.end)).to_numpy()
    period = panel.calendar.index_of(due) - panel.n_periods
    if overdue := int((period < 0).sum()):
        template = "Open orders due before {today}, taken to arrive now: {count}."
        remarks.say(template, today=str(panel.calendar.end), count=overdue, warning=True)
    places = (panel.items.get_indexer(orders["item"]), np.maximum(period, 0))
    shape = (panel.n_items, period.max(initial=0) + 1)
    return csr_array((orders["quantity"].to_numpy(float), places), shape=shape)
