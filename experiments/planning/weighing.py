"""What a unit costs and what a unit short weighs, when items compete for stock."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from experiments.planning.problem import PlanningProblem
from experiments.planning.remarks import Remarks
from experiments.settings import PolicySettings
from forecasting.arrays import ratio
from forecasting.distributions import Floats
from policies.terms import Terms

# Cheap items are cheap to serve, so a little weight on units serves them well for next to no stock.
_UNITS_SHARE = 0.03


@dataclass(frozen=True)
class Weighing:
    """The few figures of the whole catalogue from which each block weighs its own items.

    Attributes:
        by: `value`, `units`, `both` or `shortage_cost`.
        units_share: How much weight each unit has besides, in the ranking but not in the goal.
        typical_price: Stands in where there is none.
        mean_price: That of a unit demanded.
        shortage_multiple: A typical shortage cost over the price, for the items that have none.
    """

    by: str
    units_share: float
    typical_price: float
    mean_price: float
    shortage_multiple: float

    @classmethod
    def of(cls, problem: PlanningProblem, settings: PolicySettings) -> Self:
        terms, demand = problem.terms, problem.profile["yearly_demand"].to_numpy()
        demand = demand * terms.direct_share
        priced, costed = terms.unit_cost > 0, (terms.shortage_cost > 0).any()
        typical = float(np.median(terms.unit_cost[priced])) if priced.any() else 1.0
        price = np.where(priced, terms.unit_cost, typical)
        by = settings.weigh_by or ("shortage_cost" if costed else "value")
        return cls(
            by=by,
            units_share=_UNITS_SHARE * (by == "value" and settings.weigh_by is None),
            typical_price=typical,
            mean_price=float(ratio(price @ demand, demand.sum(), typical)),
            shortage_multiple=float(np.nanmedian(terms.shortage_cost / price)) if costed else 1.0,
        )

    def price(self, terms: Terms) -> Floats:
        """All above 0: a free item would take every step of its ladder."""
        return np.where(terms.unit_cost > 0, terms.unit_cost, self.typical_price)

    def goal_weight(self, terms: Terms) -> Floats:
        """What a unit counts for in the catalogue's fill rate."""
        price, cost = self.price(terms), terms.shortage_cost
        return {
            "value": price,
            "units": np.full_like(price, self.mean_price),
            "both": price + self.mean_price,
            "shortage_cost": np.where(np.isnan(cost), self.shortage_multiple * price, cost),
        }[self.by]

    def weight(self, terms: Terms) -> Floats:
        """What a unit short weighs when steps are ranked."""
        return self.goal_weight(terms) + self.units_share * self.mean_price

    def explain(self, terms: Terms, settings: PolicySettings, remarks: Remarks) -> None:
        unpriced, uncosted = ~(terms.unit_cost > 0), np.isnan(terms.shortage_cost)
        if unpriced.all() and settings.budget is not None:
            remarks.say("Without prices, the budget counts units.", warning=True)
        elif unpriced.any() and not unpriced.all():
            template = "Items with no price, allocated at the median of {price:g}: {count}."
            remarks.say(template, price=self.typical_price, count=int(unpriced.sum()), warning=True)
        if self.by == "shortage_cost":
            remarks.say("Shortages are weighed by their shortage_cost.")
            if uncosted.any():
                remarks.say(
                    "Items with no shortage_cost, given {times:.3g} times their price: {count}.",
                    times=self.shortage_multiple,
                    count=int(uncosted.sum()),
                    warning=True,
                )
        elif self.by == "units":
            remarks.say("Shortages are weighed by units, which starves dear items.")
        elif self.by == "both":
            remarks.say("Shortages are weighed half by value and half by units.")
        elif self.units_share:
            remarks.say("Shortages are weighed by value, and a little by units for cheap items.")
        else:
            remarks.say("Shortages are weighed by value.")
