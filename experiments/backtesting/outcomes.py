"""Service, stock and costs, as sums that add up over items, and the figures made from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import pandas as pd
from scipy import sparse

from forecasting.arrays import Indices, ratio
from forecasting.distributions import Flags, Floats
from policies.simulation import Tallies
from policies.terms import Terms

Measure = Literal["value", "units", "lines"]
FILL_RATES: dict[Measure, str] = {
    "value": "value_fill_rate",
    "units": "fill_rate",
    "lines": "line_fill_rate",
}

_COSTS = ["ordering_cost_per_year", "holding_cost_per_year", "shortage_cost_per_year"]
# Each sum is one of the simulator's tallies, times a weight an item.
_TALLIES = {
    "demand": "demand",
    "served": "served",
    "demand_value": "demand",
    "served_value": "served",
    "lines": "lines",
    "lines_served": "lines_served",
    "cycles": "cycles",
    "cycles_without_shortage": "cycles_without_shortage",
    "stock_units": "stock_periods",
    "stock_value": "stock_periods",
    "orders_per_year": "orders",
    "ordering_cost_per_year": "orders",
    "holding_cost_per_year": "stock_periods",
    "shortage_cost_per_year": "short",
}
_MOST_GROUPS = 500


@dataclass(frozen=True, eq=False)
class Accounts:
    """Turns tallies into sums. Money is NaN where a price is unknown; without any, units count.

    Attributes:
        groups: Groups by items, 1 where a judged item belongs. A small catalogue has a group for
            each item, and a large one is dealt out at random. A bootstrap draws whole groups, so
            no replay needs to keep a table of items.
    """

    price: Floats
    priced: bool
    weights: dict[str, Floats]
    judged: Flags
    groups: sparse.csc_array

    @classmethod
    def of(cls, terms: Terms, periods: Floats, judged: Flags, seed: int) -> Self:
        """`periods` are those over which each item's stock and costs are averaged."""
        priced = not np.isnan(terms.unit_cost).all()
        price = terms.unit_cost if priced else np.ones_like(terms.unit_cost)
        mean, per_year = ratio(1, periods), ratio(terms.periods_per_year, periods)
        weights = dict.fromkeys(_TALLIES, np.ones_like(price)) | {
            "demand_value": price,
            "served_value": price,
            "stock_units": mean,
            "stock_value": mean * price,
            "orders_per_year": per_year,
            "ordering_cost_per_year": per_year * terms.order_cost,
            "holding_cost_per_year": mean * terms.holding_cost,
            "shortage_cost_per_year": per_year * terms.shortage_cost,
        }
        rows = np.flatnonzero(judged)
        # A part's stores share its luck, so they are drawn together.
        part = rows if terms.tree is None else terms.tree.part[rows]
        parts, member = np.unique(part, return_inverse=True)
        group = np.random.default_rng(seed).permutation(len(parts))[member] % _MOST_GROUPS
        shape = (group.max() + 1, len(judged))
        groups = sparse.csc_array((np.ones(len(rows)), (group, rows)), shape=shape)
        return cls(price, priced, weights, judged, groups)

    @property
    def measures(self) -> list[Measure]:
        """The one that a verdict leads by comes first."""
        return ["value", "units", "lines"] if self.priced else ["units", "lines"]

    def by_item(self, tallies: Tallies) -> dict[str, Floats]:
        return {name: getattr(tallies, of) * self.weights[name] for name, of in _TALLIES.items()}

    def by_group(self, tallies: Tallies, rows: Indices | slice = slice(None)) -> Floats:
        """Groups by replays by sums, from tallies that hold these items once for each replay."""
        groups, sums = self.groups[:, rows], []
        for name, of in _TALLIES.items():
            weight = self.weights[name]
            weighted = getattr(tallies, of).reshape(-1, groups.shape[1]) * np.nan_to_num(
                weight[rows]
            )
            unknown = np.isnan(weight[self.judged]).all()
            sums.append(groups @ weighted.T * (np.nan if unknown else 1))
        return np.stack(sums, axis=-1)

    def value_of(self, stock: Floats) -> float:
        return float(np.nansum(stock * self.price, where=self.judged))


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Samples of the catalogue by replays. The first sample is the catalogue as it is.

    Attributes:
        upkeep: The cost of holding and ordering.
        cost: That and the cost of shortages.
    """

    fill_rate: dict[Measure, Floats]
    stock: Floats
    upkeep: Floats
    cost: Floats

    @classmethod
    def of(cls, sums: Floats) -> Self:
        """From samples by replays by sums."""
        named = dict(zip(_TALLIES, np.nan_to_num(np.moveaxis(sums, -1, 0)), strict=True))
        ordering, holding, shortage = (named[name] for name in _COSTS)
        fill_rate: dict[Measure, Floats] = {
            "value": ratio(named["served_value"], named["demand_value"], np.nan),
            "units": ratio(named["served"], named["demand"], np.nan),
            "lines": ratio(named["lines_served"], named["lines"], np.nan),
        }
        upkeep = ordering + holding
        return cls(fill_rate, named["stock_value"], upkeep, upkeep + shortage)


@dataclass(frozen=True, eq=False)
class Sums:
    """Groups of items by replays by sums: over all replayed periods, and over the earlier ones.

    Both are averaged over all the periods, so the later ones have the difference.
    """

    whole: Floats
    until_midpoint: Floats

    @classmethod
    def side_by_side(cls, parts: Sequence[Self]) -> Self:
        return cls(
            np.hstack([p.whole for p in parts]), np.hstack([p.until_midpoint for p in parts])
        )

    def __add__(self, other: Self) -> Self:
        return type(self)(self.whole + other.whole, self.until_midpoint + other.until_midpoint)

    @property
    def totals(self) -> pd.DataFrame:
        """One row a replay."""
        return pd.DataFrame(self.whole.sum(axis=0), columns=list(_TALLIES))

    @property
    def earlier(self) -> Outcomes:
        return Outcomes.of(self.until_midpoint.sum(axis=0, keepdims=True))

    @property
    def later(self) -> Outcomes:
        return Outcomes.of((self.whole - self.until_midpoint).sum(axis=0, keepdims=True))

    def sampled(self, draws: Floats) -> Outcomes:
        """`draws` says how often each sample takes each group."""
        return Outcomes.of(np.tensordot(draws, np.nan_to_num(self.whole), axes=1))


def outcome_figures(sums: pd.DataFrame) -> dict[str, Floats]:
    """The outcomes of each row of sums."""

    def share(part: str, whole: str) -> Floats:
        return ratio(sums[part].to_numpy(), sums[whole].to_numpy(), np.nan)

    amounts = ["stock_value", "stock_units", "orders_per_year", *_COSTS]
    return {
        "cycle_service": share("cycles_without_shortage", "cycles"),
        "fill_rate": share("served", "demand"),
        "value_fill_rate": share("served_value", "demand_value"),
        "line_fill_rate": share("lines_served", "lines"),
        **{name: sums[name].to_numpy() for name in amounts},
        "total_cost_per_year": sums[_COSTS].sum(axis=1, min_count=1).to_numpy(),
    }
