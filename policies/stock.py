"""What each item has and expects today, and its risk of running out."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array

from forecasting.distributions import DemandOver, Floats
from policies.lead_time import LeadTime


@dataclass(frozen=True, eq=False)
class Stock:
    """One value or row an item.

    Attributes:
        arrivals: Open orders by the period they are due in; column 0 is the coming period.
        undated: Units on order with no due date, taken to arrive evenly over the lead time.
    """

    on_hand: Floats
    backorders: Floats
    arrivals: csr_array
    undated: Floats

    @property
    def on_order(self) -> Floats:
        return self.arrivals.sum(axis=1) + self.undated

    @property
    def position(self) -> Floats:
        return self.on_hand + self.on_order - self.backorders

    def supply_by(self, period: Floats, lead_time: Floats) -> Floats:
        """Net stock plus all that has arrived to serve this period, 0 being the coming one."""
        orders = coo_array(self.arrivals)
        in_time = orders.data * (orders.col <= period[orders.row])
        dated = np.bincount(orders.row, in_time, len(period))
        share = np.clip((period + 1) / np.maximum(lead_time, 1), 0, 1)
        return self.on_hand - self.backorders + dated + self.undated * share

    def stockout_chance(self, demand_over: DemandOver, lead_time: LeadTime) -> Floats:
        """The chance of running out before an order placed today could arrive.

        The larger of two risks: before the first open order is due, and over the whole lead time.
        """
        lead = lead_time.mean
        supply = self.supply_by(np.ceil(lead) - 1, lead) + self.undated * (lead == 0)
        risk = 1 - lead_time.demand(demand_over).cdf(supply)
        orders = coo_array(self.arrivals)
        if orders.nnz:
            first_due = lead.copy()
            np.minimum.at(first_due, orders.row, orders.col)
            early = 1 - demand_over(first_due).tabulated().cdf(self.on_hand - self.backorders)
            risk = np.maximum(risk, early * ((first_due > 0) & (first_due < lead)))
        return risk
