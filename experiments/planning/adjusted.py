"""A fitted model whose forecast the planner has set for some items."""

from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from experiments.planning.columns import dates
from experiments.planning.overrides import Overrides, What
from forecasting.arrays import ratio
from forecasting.catalogue import CatalogueSummary
from forecasting.distributions import DemandDistribution, DemandOver, Floats, Normal, Tabulated
from forecasting.forecaster import Forecaster, Outlook
from forecasting.horizons.shapes import standard_shapes
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import Evidence


class Adjusted(Forecaster):
    """The planner gives the mean, and the model the lumpiness.

    Demand is taken to come more or less often, in its usual sizes, so the variance keeps its ratio
    to the mean. Where the model expects nothing, units come one by one.

    Args:
        spans: `item, start, end, rate`, in periods from the end of the history. None overlap.
        catalogue: The summary of the whole, where only a few of its items are forecast.
    """

    def __init__(
        self, model: Forecaster, spans: pd.DataFrame, catalogue: CatalogueSummary | None = None
    ) -> None:
        self.model = model
        self.spans = spans
        self.catalogue = catalogue

    @classmethod
    def of(
        cls, model: Forecaster, overrides: Overrides, catalogue: CatalogueSummary | None = None
    ) -> Self | Forecaster:
        lines = overrides.lines(What.FORECAST)
        if lines.empty and catalogue is None:
            return model
        return cls(model, _spans(lines, overrides.inputs.panel), catalogue)

    def outlook(self, panel: DemandPanel, catalogue: CatalogueSummary | None = None) -> Outlook:
        outlook = self.model.outlook(panel, self.catalogue or catalogue)
        spans = self.spans.assign(row=panel.items.get_indexer(self.spans["item"])).query("row >= 0")
        if spans.empty:
            return outlook
        turn = spans.groupby("row").cumcount().to_numpy()
        figures = np.zeros((turn.max() + 1, 3, panel.n_items))
        figures[turn, :, spans["row"].to_numpy()] = spans[["start", "end", "rate"]]
        return replace(outlook, total=partial(_adjusted, outlook.total, figures))

    def _outlook(self, evidence: Evidence) -> Outlook:
        return self.outlook(evidence.panel)

    @property
    def is_fitted(self) -> bool:
        return self.model.is_fitted


def _spans(lines: pd.DataFrame, panel: DemandPanel) -> pd.DataFrame:
    """Cut each item's time wherever a forecast starts or ends. The last one given holds there."""
    calendar = panel.calendar

    def time_of(days: np.ndarray, default: float) -> Floats:
        known = calendar.time_of(np.where(np.isnat(days), calendar.end, days)) - calendar.length
        return np.where(np.isnat(days), default, np.maximum(known, 0))

    start, end = time_of(dates(lines, "date"), 0), time_of(dates(lines, "until") + 1, np.inf)
    given = pd.DataFrame({"item": lines["item"], "rate": lines["value"], "from": start, "to": end})
    cuts = pd.DataFrame({"item": np.tile(given["item"], 2), "start": np.r_[start, end]})
    cuts = cuts.drop_duplicates().sort_values(["item", "start"])
    cuts["end"] = cuts.groupby("item")["start"].shift(-1)
    pieces = given.reset_index(names="order").merge(cuts, on="item").sort_values("order")
    within = (pieces["from"] <= pieces["start"]) & (pieces["end"] <= pieces["to"])
    return pieces[within].drop_duplicates(["item", "start"], keep="last")


def _adjusted(total: DemandOver, figures: Floats, horizon: Floats) -> DemandDistribution:
    """`figures` holds the start, end and rate of each item's first span, then of its second..."""
    usual = total(horizon)
    mean, changed = usual.mean, np.zeros(len(usual), dtype=bool)
    for start, end, rate in figures:
        first, last = np.minimum(start, horizon), np.minimum(end, horizon)
        inside = last > first
        through = usual.mean if (last == horizon)[inside].all() else total(last).mean
        before = total(first).mean if first[inside].any() else 0
        mean = mean + inside * (rate * (last - first) - (through - before))
        changed |= inside
    mean = np.maximum(mean, 0)
    std = np.sqrt(mean * ratio(usual.std**2, usual.mean, 1))
    if isinstance(usual, Normal):
        return replace(usual, mean=mean, std=np.where(changed, std, usual.std))
    # Rounding to whole units has a variance of its own, which the table need not hold.
    rounding = usual.whole * (mean % 1) * (1 - mean % 1)
    spread = ratio(np.sqrt(np.maximum(std**2 - rounding, 0)), mean)[changed]
    values = usual.tabulated().values.copy()
    values[changed] = mean[changed, None] * standard_shapes().at(spread)
    return Tabulated(values, usual.whole)
