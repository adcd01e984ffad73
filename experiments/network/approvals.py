"""Approved lines that another store is to send."""

from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from experiments.planning.columns import dates, numbers, texts
from forecasting.distributions import Flags, Floats
from policies.stock import Stock


def with_senders(lines: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """With each line's `sender`: the row of the store that is its `source`, or -1.

    A line `is_move` if it brings another store's excess, and so is not the item's own order.
    """
    sender, is_move = np.full(len(lines), -1), np.zeros(len(lines), dtype=bool)
    if inputs.network is not None and inputs.places is not None and len(lines):
        own, source = inputs.places.iloc[lines["row"]], texts(lines, "source")
        places = pd.MultiIndex.from_frame(inputs.places[["store", "part"]])
        sender = places.get_indexer(pd.MultiIndex.from_arrays([source, own["part"]]))
        sender[source == ""] = -1
        is_move = (sender >= 0) & (source != texts(own, "supplied_by"))
    return lines.assign(sender=sender, is_move=is_move)


def echelon(position: Floats, inputs: Inputs) -> Floats:
    """With that of the stores behind each depot, so that only customers' demand lowers it."""
    return position if inputs.network is None else inputs.network.tree.with_all_below(position)


def open_to_moves(awaited: pd.DataFrame, inputs: Inputs) -> Flags:
    """All items but those whose move of this very day is approved, if only as 0."""
    decided = awaited["row"][awaited["is_move"] & (dates(awaited, "day") >= inputs.day)]
    return np.bincount(decided, minlength=inputs.panel.n_items) == 0


def set_aside(stock: Stock, awaited: pd.DataFrame) -> Stock:
    """The stock less what each store is to send, by lines that the ERP does not show yet."""
    return replace(stock, backorders=stock.backorders + to_send(awaited, len(stock.on_hand)))


def to_send(lines: pd.DataFrame, n_items: int) -> Floats:
    """What these lines take from each row."""
    lines = lines[lines["sender"] >= 0]
    senders = lines["sender"].to_numpy(np.intp)
    return np.bincount(senders, numbers(lines, "quantity"), n_items).astype(float)
