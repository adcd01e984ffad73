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

        The larger of two risks: over the whole lead time, and just before an open order is due.
        """
        lead, total = lead_time.mean, lead_time.demand(demand_over)
        supply = self.supply_by(np.ceil(lead) - 1, lead) + self.undated * (lead == 0)
        risk = 1 - total.cdf(supply)
        due = self._tightest_delivery(lead, total.mean)
        if due.any():
            early = 1 - demand_over(due).tabulated().cdf(self.supply_by(due - 1, lead))
            risk = np.maximum(risk, early * (due > 0))
        return risk

    def _tightest_delivery(self, lead_time: Floats, demand: Floats) -> Floats:
        """The period of the open order that is awaited with the least to spare; 0 if none is."""
        orders = coo_array(self.arrivals.sorted_indices())
        earlier = np.cumsum(orders.data) - orders.data
        earlier -= earlier[self.arrivals.indptr[orders.row]]
        awaited = (orders.col > 0) & (orders.col < lead_time[orders.row])
        row, due = orders.row[awaited], orders.col[awaited]
        supply = (self.on_hand - self.backorders)[row] + earlier[awaited]
        # In deviations of demand, which grow as the root of time.
        spare = (supply - demand[row] * due / lead_time[row]) / np.sqrt(due)
        ranked = np.argsort(spare)
        rows, first = np.unique(row[ranked], return_index=True)
        tightest = np.zeros(len(lead_time))
        tightest[rows] = due[ranked][first]
        return tightest
