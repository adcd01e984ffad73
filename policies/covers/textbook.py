"""The classical normal formulas, exactly as taught."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from forecasting.distributions import DemandOver, Flags, Floats, Normal
from policies.covers.cover import Cover
from policies.lead_time import LeadTime


@dataclass(frozen=True, eq=False)
class TextbookCover(Cover):
    """Level = mean + z*deviation, with no undershoot.

    Attributes:
        cycle_quantity: The units of one replenishment: Q, or the demand of a review period.
        order_rate: Orders a period.
    """

    demand: Normal
    cycle_quantity: Floats
    order_rate: Floats

    @classmethod
    def reorder_point(
        cls, demand_over: DemandOver, lead_time: LeadTime, rate: Floats, lot_size: Floats
    ) -> "TextbookCover":
        order_rate = np.divide(rate, lot_size, out=np.zeros_like(rate), where=lot_size > 0)
        return cls(lead_time.normal_demand(demand_over, rate, 0.0), lot_size, order_rate)

    @classmethod
    def order_up_to(
        cls, demand_over: DemandOver, lead_time: LeadTime, rate: Floats, review: Floats
    ) -> "TextbookCover":
        demand = lead_time.normal_demand(demand_over, rate, review)
        return cls(demand, rate * review, (rate > 0) / review)

    def cycle_service(self, levels: Floats) -> Floats:
        return self.demand.cdf(levels)

    def fill_rate(self, levels: Floats) -> Floats:
        short, quantity = self.demand.expected_shortage(levels), self.cycle_quantity[:, None]
        share_short = np.divide(short, quantity, out=np.zeros_like(short), where=quantity > 0)
        return np.maximum(1 - share_short, 0)

    def mean_stock(self, levels: Floats) -> Floats:
        return np.maximum((self.cycle_quantity / 2 - self.demand.mean)[:, None] + levels, 0)

    def orders_per_period(self) -> Floats:
        return self.order_rate

    def level_for_cycle_service(self, target: Floats) -> Floats:
        return np.maximum(self.demand.mean + ndtri(target) * self.demand.std, 0)

    @property
    def _whole_search(self) -> Flags:
        # The safety stock is rounded on its own, so it needs the level before rounding.
        return np.zeros(len(self.demand), dtype=bool)

    def _ample_level(self) -> Floats:
        return self.demand.mean + 8 * self.demand.std
