"""The service, stock and yearly costs to expect of a level."""

from dataclasses import dataclass

import numpy as np

from forecasting.distributions import Flags, Floats
from policies.covers import Cover
from policies.cycle import Cycle
from policies.terms import Terms


@dataclass(frozen=True, eq=False)
class Expectation:
    """One value an item. Costs are money a year, and NaN where the price behind them is unknown."""

    cycle_service: Floats
    fill_rate: Floats
    mean_stock: Floats
    orders_per_year: Floats
    ordering_cost: Floats
    holding_cost: Floats
    shortage_cost: Floats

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


def expect(cover: Cover, level: Floats, cycle: Cycle, terms: Terms) -> Expectation:
    """What a level gives. A negative level keeps no stock and so fills no demand."""
    stocked, levels = level >= 0, np.maximum(level, 0)[:, None]
    fill_rate = np.where(stocked, cover.fill_rate(levels)[:, 0], cycle.yearly_demand == 0)
    mean_stock = cover.mean_stock(levels)[:, 0] * stocked
    orders_per_year = cover.orders_per_period() * terms.periods_per_year
    return Expectation(
        cycle_service=cover.cycle_service(levels)[:, 0],
        fill_rate=fill_rate,
        mean_stock=mean_stock,
        orders_per_year=orders_per_year,
        ordering_cost=terms.order_cost * orders_per_year,
        holding_cost=cycle.holding_cost * mean_stock,
        shortage_cost=terms.shortage_cost * cycle.yearly_demand * (1 - fill_rate),
    )
