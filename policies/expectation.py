"""The service, stock and yearly costs to expect of a level."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from forecasting.distributions import Flags, Floats
from policies.covers import Cover
from policies.rules import Covers


@dataclass(frozen=True, eq=False)
class Expectation:
    """One value an item. Costs are money a year, and NaN where the price behind them is unknown."""

    cycle_service: Floats
    fill_rate: Floats
    line_fill_rate: Floats
    mean_stock: Floats
    orders_per_year: Floats
    ordering_cost: Floats
    holding_cost: Floats
    shortage_cost: Floats

    @classmethod
    def priced(
        cls,
        covers: Covers,
        cycle_service: Floats,
        fill_rate: Floats,
        line_fill_rate: Floats,
        stock: Floats,
        orders: Floats,
    ) -> Self:
        terms, cycle = covers.terms, covers.cycle
        return cls(
            cycle_service=cycle_service,
            fill_rate=fill_rate,
            line_fill_rate=line_fill_rate,
            mean_stock=stock,
            orders_per_year=orders,
            ordering_cost=terms.order_cost * orders,
            holding_cost=cycle.holding_cost * stock,
            shortage_cost=terms.shortage_cost * covers.customer_demand * (1 - fill_rate),
        )

    @classmethod
    def unordered(cls, covers: Covers) -> Self:
        """Of items that may not be ordered: no stock, no orders, and no promise of service."""
        nothing = np.zeros(len(covers.whole))
        unknown = nothing * np.nan
        return cls.priced(covers, unknown, unknown, unknown, nothing, nothing)

    @property
    def total_cost(self) -> Floats:
        """The sum of the costs that are known."""
        costs = np.array([self.ordering_cost, self.holding_cost, self.shortage_cost])
        return np.where(np.isnan(costs).all(axis=0), np.nan, np.nansum(costs, axis=0))

    def where(self, keep: Flags, other: "Expectation") -> "Expectation":
        """These figures for some items, and the other's for the rest."""
        return Expectation(
            **{name: np.where(keep, own, getattr(other, name)) for name, own in vars(self).items()}
        )


def expect(
    cover: Cover, level: Floats, covers: Covers, stocked: Flags | None = None
) -> Expectation:
    """What a level gives. An item that is not `stocked`, by default one with a negative level,
    fills no demand and orders whenever there is some.
    """
    stocked = level >= 0 if stocked is None else stocked
    levels = (level * stocked)[:, None]
    fill_rate, stock, lines = (figure[:, 0] for figure in cover.figures(levels))
    orders = cover.orders_per_period()
    if not stocked.all():
        orders = np.where(stocked, orders, 1 - covers.every_period.between_reviews.cdf(0))
    return Expectation.priced(
        covers,
        cover.cycle_service(levels)[:, 0],
        np.where(stocked, fill_rate, covers.cycle.yearly_demand == 0),
        np.where(stocked, lines, covers.cycle.yearly_demand == 0),
        stock * stocked,
        orders * covers.terms.periods_per_year,
    )
