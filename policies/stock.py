"""What each item has, expects and owes today, and its risk of running out."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from forecasting.arrays import ratio
from forecasting.distributions import DemandOver, Floats
from policies.lead_time import LeadTime
from policies.policy import TOLERANCE


@dataclass(frozen=True, eq=False)
class Dated:
    """Quantities that fall due, items by dates.

    Attributes:
        times: When each column falls due, in periods from today, rising. A tuple, since all items
            share it.
    """

    quantity: csr_array
    times: tuple[float, ...]

    @classmethod
    def of(cls, n_items: int, row: ArrayLike, time: ArrayLike, quantity: ArrayLike) -> Self:
        times, column = np.unique(np.asarray(time, dtype=float), return_inverse=True)
        places = (np.asarray(row, dtype=np.intp), column)
        shape = (n_items, max(len(times), 1))
        table = csr_array((np.asarray(quantity, dtype=float), places), shape=shape)
        return cls(table.sorted_indices(), tuple(times.tolist()) or (0.0,))

    @classmethod
    def none(cls, n_items: int) -> Self:
        return cls.of(n_items, [], [], [])

    @classmethod
    def by_period(cls, quantity: Floats) -> Self:
        """From a matrix whose column 0 falls due today, and the others a period apart."""
        return cls(csr_array(quantity), tuple(map(float, range(quantity.shape[1]))))

    @property
    def total(self) -> Floats:
        return self.quantity.sum(axis=1)

    @property
    def entries(self) -> tuple[NDArray[np.intp], Floats, Floats]:
        """The row, the time and the quantity of every entry, by row and then by time."""
        table = self.quantity
        row = np.repeat(np.arange(table.shape[0]), np.diff(table.indptr))
        return row, np.asarray(self.times)[table.indices], table.data

    def before(self, time: Floats) -> Floats:
        """Each item's sum of what falls due before its time."""
        row, due, quantity = self.entries
        return np.bincount(row, quantity * (due < time[row] - TOLERANCE), len(time)).astype(float)

    def in_turn(self) -> Iterator[tuple[Floats, Floats]]:
        """Each item's first time and quantity, then its second, and so on; 0 once it has none."""
        row, due, quantity = self.entries
        rank = np.arange(len(row)) - self.quantity.indptr[row]
        for turn in range(rank.max(initial=-1) + 1):
            figures, now = np.zeros((2, self.quantity.shape[0])), rank == turn
            figures[:, row[now]] = due[now], quantity[now]
            yield figures[0], figures[1]

    def beyond(self, rate: Floats) -> Self:
        """What is left when, in each period from today, the first `rate` units are taken off."""
        row, due, quantity = self.entries
        bucket = np.unique(np.column_stack([row, np.floor(due)]), axis=0, return_inverse=True)[1]
        in_bucket = np.bincount(bucket.ravel(), quantity)[bucket.ravel()]
        left = self.quantity.copy()
        left.data = quantity * np.maximum(1 - ratio(rate[row], in_bucket), 0)
        return replace(self, quantity=left)


@dataclass(frozen=True, eq=False)
class Stock:
    """One value or row an item.

    Attributes:
        arrivals: Open orders.
        undated: Units on order with no due date, taken to arrive evenly over the lead time.
        known_demand: Customer orders and planned work.
    """

    on_hand: Floats
    backorders: Floats
    arrivals: Dated
    undated: Floats
    known_demand: Dated

    @property
    def on_order(self) -> Floats:
        return self.arrivals.total + self.undated

    @property
    def position(self) -> Floats:
        return self.on_hand + self.on_order - self.backorders

    def net_of_forecast(self, rate: Floats) -> Self:
        """Known demand first uses up its period's forecast; only the rest adds to the need."""
        return replace(self, known_demand=self.known_demand.beyond(rate))

    def supply_before(self, time: Floats, lead_time: Floats) -> Floats:
        """Net stock and the deliveries before a time, less the known demand of that time."""
        share = np.clip(np.ceil(time - TOLERANCE) / np.maximum(lead_time, 1), 0, 1)
        delivered = self.arrivals.before(time) + self.undated * share
        return self.on_hand - self.backorders + delivered - self.known_demand.before(time)

    def stockout_chance(self, demand_over: DemandOver, lead_time: LeadTime) -> Floats:
        """The chance of running out by the time that an order placed today could arrive."""
        lead = lead_time.mean
        supply = self.supply_before(lead, lead) + self.undated * (lead == 0)
        return 1 - lead_time.demand(demand_over).cdf(supply)
