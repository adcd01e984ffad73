"""What the levels of each item depend on besides its demand. Arrays hold one value an item."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from forecasting.distributions import Flags, Floats
from policies.lead_time import LeadTime


class Rule(StrEnum):
    """How an item is ordered."""

    QR = "qr"  # whole lots at a reorder point
    SS = "ss"  # up to a maximum at a reorder point
    TWO_BIN = "two-bin"  # (Q,r) with Q = r
    RT = "rt"  # up to a level at every review
    COST = "cost"  # at every review, the order of least expected cost
    CHEAPEST = "cheapest"  # whichever of QR and RT costs less


REORDER_POINT_RULES = (Rule.QR, Rule.SS, Rule.TWO_BIN)
UNSTOCKED = -1.0
"""The level of an item that is ordered only against backorders."""


def has_reorder_point(rule: NDArray[np.str_]) -> Flags:
    return np.isin(rule, REORDER_POINT_RULES)


@dataclass(frozen=True, eq=False)
class Terms:
    """How each item is supplied and what that costs. A cost is NaN where it is unknown.

    Attributes:
        review_periods: The T of (R,T); NaN to have it chosen.
        lot_size: The Q of (Q,r); NaN to have it chosen.
        holding_cost: Money a unit a year.
        shortage_cost: Money a unit short.
        pack_size: 0 for none.
        production_rate: Units a year; NaN where a lot arrives all at once.
        break_quantities: Where each price tier starts, one row an item, padded with NaN.
        break_prices: The unit price in each of those tiers.
        whole_reviews: Whether the review period, given or chosen, is rounded to whole periods.
    """

    periods_per_year: float
    lead_time: LeadTime
    review_periods: Floats
    lot_size: Floats
    unit_cost: Floats
    order_cost: Floats
    holding_cost: Floats
    shortage_cost: Floats
    moq: Floats
    pack_size: Floats
    production_rate: Floats
    break_quantities: Floats
    break_prices: Floats
    whole_reviews: bool = False

    def in_whole_periods(self) -> Self:
        """The terms of a replay, which can review and deliver only as a period starts.

        Levels set for a lead time of 1.5 would meet one of 1 or 2 there, and miss their target.
        """
        return replace(self, lead_time=self.lead_time.rounded(), whole_reviews=True)


@dataclass(frozen=True, eq=False)
class Targets:
    """What each item's level should achieve.

    The first of these that is set wins: `level`, the cost rule, `fill_rate`, `service_level`.

    Attributes:
        service_level: The cycle service, which every item has.
        fill_rate: NaN where not set.
        level: The level of the item's own rule, from an allocation; NaN where not set.
        never_demanded: Items with a history, and no demand in it.
    """

    rule: NDArray[np.str_]
    service_level: Floats
    fill_rate: Floats
    level: Floats
    never_demanded: Flags

    @property
    def by_cycle_service(self) -> Flags:
        """The items whose level is set by `service_level`."""
        return np.isnan(self.level) & np.isnan(self.fill_rate) & (self.rule != Rule.COST)
