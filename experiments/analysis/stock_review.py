"""A catalogue's classes, turnover and dead stock: the job behind `orderpoint classify`."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from experiments.analysis.classes import abc_weights, assign_classes, profile_items
from experiments.inputs import Inputs
from experiments.notes import Note
from experiments.settings import ClassSettings
from experiments.summaries import Summarized, Summary, TextTable, as_heading
from forecasting.arrays import ratio
from forecasting.calendar import DAYS_PER_YEAR, Calendar, parse_duration
from forecasting.errors import InputError

_CLASSES = [abc + xyz for abc, xyz in product("ABC", "XYZ")]
_SUMMED = ["share", "dormant", "stock_value", "dead_stock", "dead_stock_value"]


@dataclass(frozen=True, eq=False, repr=False)
class StockReview(Summarized):
    """The classes of a catalogue.

    Attributes:
        items: One row an item, from the largest `share` down.
        measure: What `share` is a share of: value, quantity or price.
        notes: What was assumed.
    """

    items: pd.DataFrame
    measure: str
    notes: tuple[Note, ...]

    @cached_property
    def grid(self) -> pd.DataFrame:
        """The number of items and the totals of each class, from AX to CZ."""
        classes = self.items.groupby("class")
        totals = classes[self.items.columns.intersection(_SUMMED)].sum()
        totals.insert(0, "items", classes.size())
        return totals.reindex(_CLASSES, fill_value=0)

    def describe(self) -> Summary:
        grid = self.grid
        if "dead_stock_value" in grid:
            grid = grid.drop(columns="dead_stock")
        forms = [".1%" if name == "share" else ",.0f" for name in grid]
        names = [f"share of {self.measure}" if name == "share" else name for name in grid]
        yield TextTable(
            [as_heading(name) for name in ("class", *names)],
            [[name, *map(format, figures, forms)] for name, figures in grid.iterrows()],
            footer=["All", *map(format, grid.sum(), forms)],
        )
        patterns = self.items["pattern"].value_counts()
        yield "Patterns: " + ", ".join(f"{name} {count:,}" for name, count in patterns.items())


def review_stock(inputs: Inputs, settings: ClassSettings, dead_after: str) -> StockReview:
    """Class every item. One with no demand for the duration `dead_after` is dormant."""
    given = inputs.items.reindex(columns=["unit_cost", "on_hand"]).astype(float)
    unit_cost = given["unit_cost"].to_numpy()
    profile = profile_items(inputs.panel, settings)
    classes, notes = assign_classes(profile, unit_cost, settings)
    weight, measure, _ = abc_weights(profile, unit_cost, settings)
    items = pd.concat([inputs.items.filter(["description"]), classes, profile], axis=1)
    items["share"] = weight / (weight.sum() or 1)
    items["dormant"], about_age = _dormant(profile, inputs.panel.calendar, dead_after)
    stock, about_stock = _stock_figures(items, given)
    items = pd.concat([items, stock], axis=1).sort_values("share", ascending=False, kind="stable")
    items.insert(items.columns.get_loc("dormant"), "running_share", items["share"].cumsum())
    notes = [*inputs.notes, *notes, *about_age, *about_stock]
    return StockReview(items.rename_axis("item"), measure, tuple(notes))


def _dormant(
    profile: pd.DataFrame, calendar: Calendar, dead_after: str
) -> tuple[pd.Series, list[Note]]:
    days = parse_duration(dead_after)
    if days == 0:
        raise InputError("--dead-after must be above 0: write it like 18m or 2y")
    # Rounded, so that a year of weekly data is 52 weeks rather than 53.
    periods = np.maximum(np.rint(calendar.period.in_periods(days)), 1)
    template = "The history is shorter than {dead_after}, so no item counts as dormant."
    notes = [Note(template, {"dead_after": dead_after})] if periods > calendar.length else []
    return profile["periods_since_demand"] >= periods, notes


def _stock_figures(items: pd.DataFrame, given: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """The columns that need a price or a stock, where at least one item has it."""
    demand, unit_cost = items["yearly_demand"], given["unit_cost"]
    stock = given["on_hand"].clip(lower=0)
    dead_stock = stock * items["dormant"]
    columns = {
        "unit_cost": unit_cost,
        "yearly_value": demand * unit_cost,
        "on_hand": given["on_hand"],
        "stock_value": stock * unit_cost,
        "turnover": ratio(demand, stock, np.nan),
        "cover_days": ratio(stock, demand, np.nan) * DAYS_PER_YEAR,
        "dead_stock": dead_stock,
        "dead_stock_value": dead_stock * unit_cost,
    }
    figures = pd.DataFrame(columns)
    if unit_cost.isna().all():
        figures = figures.drop(columns=["unit_cost", *figures.filter(like="_value")])
    if stock.isna().all():
        note = Note("Turnover and dead stock need an on_hand column in the items table.")
        return figures.filter(["unit_cost", "yearly_value"]), [note]
    notes = [Note("Turnover takes today's on_hand for the mean stock.")]
    if "stock_value" in figures and (unpriced := int((unit_cost.isna() & (stock > 0)).sum())):
        template = "Items in stock with no unit_cost, left out of the stock values: {count}."
        notes.append(Note(template, {"count": unpriced}, warning=True))
    return figures, notes
