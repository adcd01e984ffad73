"""How the previous plan did: what it promised, beside what the history and the stock now show."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from experiments.inputs import Inputs
from experiments.planning.columns import numbers
from experiments.planning.previous import PreviousPlan
from experiments.planning.remarks import Remarks
from forecasting.arrays import ratio
from forecasting.distributions import Floats
from policies.stock import Stock


def follow_up(
    previous: PreviousPlan, inputs: Inputs, stock: Stock, remarks: Remarks
) -> pd.DataFrame | None:
    """One row a measure: `measure, promised, delivered`, over the items that are in both plans."""
    rows = previous.rows_of(inputs.panel.items)
    shared = ~np.isnan(numbers(rows, previous.level_column))
    weights = {"units": shared * 1.0}
    if (numbers(rows, "unit_cost") > 0).any():
        weights["value"] = shared * np.nan_to_num(numbers(rows, "unit_cost"))
    knows_stock = not np.isnan(numbers(inputs.items, "on_hand")).all()
    figures: dict[str, tuple[ArrayLike, ArrayLike]] = {}
    since = _demand_since(previous, inputs)
    if since is not None and "demand_mean" in rows:
        (periods, demand), share = since, numbers(rows, "customer_share", 1)
        expected = np.nan_to_num(numbers(rows, "demand_mean")) * share
        served, demand = (demand - _short(rows, demand, stock)) * share, demand * share
        promised = expected * np.nan_to_num(numbers(rows, "expected_fill_rate"))
        for name, weight in weights.items():
            figures[f"demand_{name}"] = (weight @ (expected * periods), weight @ demand)
            if knows_stock and "expected_fill_rate" in rows:
                figures["fill_rate" if name == "units" else "value_fill_rate"] = (
                    float(ratio(weight @ promised, weight @ expected, np.nan)),
                    float(ratio(weight @ served, weight @ demand, np.nan)),
                )
    if knows_stock and "expected_stock" in rows:
        held = np.nan_to_num(numbers(rows, "expected_stock"))
        figures |= {f"stock_{n}": (w @ held, w @ stock.on_hand) for n, w in weights.items()}
    if "fill_rate" in figures:
        remarks.say(
            "The fill rate since the previous plan is an estimate from today's backorders and the "
            "supply that there was. It misses shortages that have since been made good."
        )
    if not figures:
        return None
    table = pd.DataFrame.from_dict(figures, "index", columns=["promised", "delivered"])
    return table.reset_index(names="measure")


def _demand_since(previous: PreviousPlan, inputs: Inputs) -> tuple[Floats, Floats] | None:
    """Each item's observed periods since the previous plan, and their demand. The period in which
    that plan was made counts by its share.
    """
    panel = inputs.panel
    if previous.day is None or previous.day >= panel.calendar.end:
        return None
    share = np.clip(np.arange(1, panel.n_periods + 1) - panel.calendar.time_of(previous.day), 0, 1)
    recent = slice(int((share == 0).sum()), None)
    return panel.observed[:, recent] @ share[recent], panel.quantity[:, recent] @ share[recent]


def _short(rows: pd.DataFrame, demand: Floats, stock: Stock) -> Floats:
    """What is owed today or, if the shelf is empty, what the supply since then fell short of."""
    supply = numbers(rows, "position") + numbers(rows, "order_quantity") - stock.on_order
    missing = np.where(stock.on_hand > 0, 0, demand - np.maximum(supply, 0))
    return np.minimum(np.fmax(stock.backorders, missing), demand)
