"""What a simulation measures."""

from dataclasses import dataclass, field

import numpy as np

from forecasting.distributions import Floats
from policies.classification import ratio


@dataclass(frozen=True, eq=False)
class Tallies:
    """Each item's sums over its counted periods. A rate is NaN where there is nothing to rate.

    A cycle runs from one possible delivery to the next: from every review plus the lead time for a
    rule that may order at every review, from every real delivery for a rule with a reorder point.
    It has a shortage if it ends with backorders or lost any demand.

    Attributes:
        periods: How many periods were counted.
        demand: Units asked for.
        short: Units not served from stock in their own period, whether backordered or lost.
        lost: The part of `short` that did not wait.
        stock_periods: Closing stock on hand, summed over periods.
        backorder_periods: Closing backorders, summed over periods.
        orders: How many orders were placed.
        ordered: Units ordered.
        cycles: How many cycles ended.
        cycles_without_shortage: How many of those had no shortage.
        lines: How many periods had demand.
        lines_served: How many of those were served in full from stock.
    """

    periods: Floats
    demand: Floats
    short: Floats
    lost: Floats
    stock_periods: Floats
    backorder_periods: Floats
    orders: Floats
    ordered: Floats
    cycles: Floats
    cycles_without_shortage: Floats
    lines: Floats = field(default_factory=lambda: np.array(np.nan))
    lines_served: Floats = field(default_factory=lambda: np.array(np.nan))

    @property
    def served(self) -> Floats:
        """Units served from stock in their own period."""
        return self.demand - self.short

    @property
    def fill_rate(self) -> Floats:
        return ratio(self.served, self.demand)

    @property
    def line_fill_rate(self) -> Floats:
        return ratio(self.lines_served, self.lines)

    @property
    def cycle_service(self) -> Floats:
        return ratio(self.cycles_without_shortage, self.cycles)

    @property
    def mean_on_hand(self) -> Floats:
        return ratio(self.stock_periods, self.periods)


@dataclass(frozen=True, eq=False)
class Trace:
    """Items by periods: what happened in each period, counted or not, and how it closed."""

    ordered: Floats
    received: Floats
    demand: Floats
    short: Floats
    lost: Floats
    on_hand: Floats
    backorders: Floats
    position: Floats
