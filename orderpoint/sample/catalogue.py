"""A synthetic maintenance store: its parts, their past issues, and today's stock."""

from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.calendar import DAYS_PER_YEAR, parse_duration
from forecasting.distributions import Floats
from forecasting.errors import InputError
from forecasting.support.text import TEXT
from orderpoint.sample.history import draw_first_months, draw_issues

ROUTES = {"purchase request": "365d", "consultation": "603d", "tender": "820d"}
"""The lead time of each procurement route, as the `routes` setting takes it."""

_TODAY = np.datetime64("2026-01")
_ROUTE_FROM_YEARLY_SPEND = (400, 3000)
_SIZES = np.array([10, 16, 20, 25, 32, 40, 50, 63, 80, 100, 125, 150, 200]).astype(str)


class Catalogue(NamedTuple):
    """The tables that `plan` takes. `demand` has a row only for months with an issue."""

    demand: pd.DataFrame
    items: pd.DataFrame
    open_orders: pd.DataFrame


def spare_parts(n_items: int = 600, n_months: int = 72, seed: int = 0) -> Catalogue:
    """Spare parts with rare and lumpy demand, up to December 2025.

    Lead times come from each item's route, so plan with `routes=ROUTES`.

    >>> demand, items, open_orders = spare_parts(50)
    >>> len(items), list(demand.columns)
    (50, ['item', 'date', 'quantity'])
    """
    if n_items < 1 or n_months < 1:
        raise InputError("a sample needs at least one item and one month")
    rng = np.random.default_rng(seed)
    families = _draw_families(n_items, rng)
    first_months = draw_first_months(n_items, n_months, rng)
    issues = draw_issues(families, first_months, n_months, rng)
    dates = (_TODAY + np.arange(-n_months, 0)).astype("datetime64[s]")

    # The storekeeper's levels date from each item's first years.
    known = np.minimum(first_months + max(n_months // 2, 1), n_months)
    remembered = 12 * issues.sum(axis=1, where=np.arange(n_months) < known[:, None])
    remembered = remembered / (known - first_months)
    yearly = np.where(remembered > 0, remembered, families["units_per_issue"] / 2)
    items = _describe(families, yearly, rng)
    items["introduced"] = pd.Series(dates[first_months]).where(first_months > 0)
    stock, open_orders = _stock(items, yearly, rng)
    rows, months = issues.nonzero()
    demand = pd.DataFrame(
        {"item": items["item"].array[rows], "date": dates[months], "quantity": issues[rows, months]}
    )
    return Catalogue(demand, items.assign(**stock), open_orders)


def _draw_families(n_items: int, rng: np.random.Generator) -> pd.DataFrame:
    """One row an item: the typical figures of its family, and one of its parts and suppliers."""
    with files(__package__).joinpath("families.csv").open("rb") as file:
        table = pd.read_csv(file)
    for name in ("parts", "suppliers"):
        table[name] = table[name].str.split("|")
        table["share"] /= table[name].str.len()
        table = table.explode(name)
    table[["before_size", "after_size"]] = table.pop("sizes").str.split("{}", expand=True)
    rows = rng.choice(len(table), n_items, p=table["share"] / table["share"].sum())
    return table.iloc[rows].reset_index(drop=True)


def _describe(families: pd.DataFrame, yearly: Floats, rng: np.random.Generator) -> pd.DataFrame:
    n_items = len(families)
    numbers = pd.Series(np.arange(n_items) + 10_001).astype(str)
    size = families["before_size"] + pd.Series(rng.choice(_SIZES, n_items)) + families["after_size"]
    price = np.maximum(families["price"] * rng.lognormal(0, 0.9, n_items), 0.05).round(2)
    spend = price * yearly * rng.lognormal(0, 0.5, n_items)
    pack = np.where(rng.random(n_items) < 0.6, families["pack_size"], 1)
    return pd.DataFrame(
        {
            "item": families["family"].str[:3].str.upper() + "-" + numbers,
            "description": families["parts"] + " " + size,
            "family": families["family"],
            "supplier": families["suppliers"],
            "route": pd.array(list(ROUTES), dtype=TEXT)[
                np.digitize(spend, _ROUTE_FROM_YEARLY_SPEND)
            ],
            "unit_cost": price,
            "moq": pack * np.where((price < 100) & (rng.random(n_items) < 0.3), 2, 1),
            "pack_size": pack,
        }
    )


def _stock(
    items: pd.DataFrame, yearly: Floats, rng: np.random.Generator
) -> tuple[dict[str, NDArray[np.int64]], pd.DataFrame]:
    """Levels by rule of thumb, and a position around them, of which a part is still on order."""
    n_items, pack = len(items), items["pack_size"].to_numpy()
    days = items["route"].map({name: parse_duration(d) for name, d in ROUTES.items()}).to_numpy()
    in_transit = yearly * days / DAYS_PER_YEAR
    least = np.ceil(in_transit * rng.lognormal(0.35, 0.35, n_items))
    most = least + np.maximum(np.ceil(yearly * rng.uniform(0.5, 1.2, n_items)), items["moq"])
    position = np.rint(rng.uniform(0.7 * least, 1.15 * most))
    on_order = np.minimum(in_transit * rng.uniform(0, 1.3, n_items), position) // pack * pack
    due = _TODAY.astype("datetime64[D]") + (days * rng.uniform(0.02, 0.7, n_items)).astype(int)
    orders = pd.DataFrame({"item": items["item"], "due": due, "quantity": on_order.astype(int)})
    stock = {"on_hand": position - on_order, "current_min": least, "current_max": most}
    return (
        {name: np.asarray(values, dtype=np.int64) for name, values in stock.items()},
        orders[on_order > 0].reset_index(drop=True),
    )
