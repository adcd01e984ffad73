"""All the tables of a job."""

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from forecasting.calendar import Calendar, Period
from forecasting.panel import DemandPanel
from orderpoint.reading.options import ReadingOptions
from orderpoint.reading.sources import Source, read_frame

_KNOWN = """description route supplier introduced unit_cost lead_time_days lead_time_std_days
review_period_days on_hand on_order backorders moq pack_size order_cost holding_cost_per_year
shortage_cost service_level fill_rate current_min current_max production_rate_per_year"""


def read_inputs(
    demand: Source,
    *,
    items: Source | None = None,
    open_orders: Source | None = None,
    future: Source | None = None,
    receipts: Source | None = None,
    price_breaks: Source | None = None,
    options: ReadingOptions,
) -> Inputs:
    """Read clean tables."""
    rows = read_frame(demand)
    table = pd.DataFrame() if items is None else read_frame(items).set_index("item")
    codes = pd.Index(sorted({*rows["item"].unique(), *table.index}), name="item")
    days = np.unique(rows["date"]).astype("datetime64[D]")
    gap = np.diff(days).astype(int).min()
    period = options.period or min(Period, key=lambda p: abs(p.days - gap))
    calendar = Calendar(period, days[0], 1)
    calendar = calendar.until(int(calendar.index_of(days)[-1]) + 1)
    cells = codes.get_indexer(rows["item"]), calendar.index_of(rows["date"])
    quantity = np.zeros((len(codes), calendar.length))
    np.add.at(quantity, cells, rows["quantity"].to_numpy(float))
    observed = ~np.isnan(quantity)
    if "in_stock" in rows:
        observed[cells] &= rows["in_stock"].to_numpy(bool)
    table = table.reindex(codes)
    for unit in Period:
        if f"lead_time_{unit}s" in table:
            table["lead_time_days"] = table.pop(f"lead_time_{unit}s") * unit.days
        if f"holding_cost_per_{unit}" in table:
            table["holding_cost_per_year"] = table.pop(f"holding_cost_per_{unit}") * unit.per_year
    known = [name for name in _KNOWN.split() if name in table]
    table = table.astype({name: float for name in known if table[name].dtype.kind == "i"})
    features = ("supplier", "route", "unit_cost", "lead_time_days")
    static = table.drop(columns=[name for name in known if name not in features])
    panel = DemandPanel(codes, np.nan_to_num(quantity).clip(0), observed, calendar, static)
    others = (None if s is None else read_frame(s) for s in (open_orders, receipts, price_breaks))
    orders, deliveries, breaks = others
    return Inputs(panel, table[known], orders, deliveries, breaks)
