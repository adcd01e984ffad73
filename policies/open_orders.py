"""Which open orders come too late, too early, or need not come at all."""

from dataclasses import dataclass
from itertools import islice
from typing import Self

import numpy as np

from forecasting.arrays import ratio
from forecasting.distributions import DemandOver, Floats
from policies.policy import TOLERANCE, Policy, meet_supplier_terms
from policies.rules import Covers
from policies.stock import Stock

AT_RISK = 0.2
"""The chance of a stock-out from which an item counts as at risk."""
CANCEL_AFTER_YEARS = 2.0
"""What will not be needed for so long is better cancelled than deferred."""
MANY_YEARS = 5.0
"""An order for so many years of demand is probably a slip."""

# The risk of waiting is worked out for so many deliveries an item, the nearest first.
_DELIVERIES_WATCHED = 6


@dataclass(frozen=True, eq=False)
class Delays:
    """The wait for each of an item's next deliveries, items by deliveries.

    Attributes:
        risk: The chance of running out before then.
        overdue_risk: The same for one that is overdue, if it takes as long again, up to a month.
        short: The units that it would have saved from going short, in the mean.
        needed: When that risk reaches `AT_RISK`, in periods from today.
    """

    risk: Floats
    overdue_risk: Floats
    short: Floats
    needed: Floats

    @classmethod
    def of(
        cls, demand_over: DemandOver, covers: Covers, policy: Policy, stock: Stock, today: Floats
    ) -> Self:
        """`today` is today's order. Later orders help too, but they only restore the position, of
        which a delivery that is far off is a part that serves nobody.
        """
        lead = covers.terms.lead_time.mean
        reach, month = lead + policy.review_periods, covers.terms.periods_per_year / 12
        usual_position = (policy.reorder_point + policy.order_up_to) / 2
        figures = np.zeros((4, len(lead), _DELIVERIES_WATCHED))
        for turn, (due, quantity) in enumerate(
            islice(stock.arrivals.in_turn(), _DELIVERIES_WATCHED)
        ):
            wait = np.minimum(np.where(due < 0, np.minimum(-due, month), due), reach)
            demand, longer = demand_over(wait).tabulated(), np.maximum(due - reach, 0)
            supply = stock.supply_before(due, lead) + today * (lead < due - TOLERANCE)
            far_off = stock.arrivals.total - stock.arrivals.before(due)
            drained = np.maximum(supply - covers.rate * longer, usual_position - far_off)
            left = np.where(longer > 0, np.minimum(supply, np.maximum(drained, 0)), supply)
            short = demand.expected_shortage(left) - demand.expected_shortage(left + quantity)
            short = np.minimum(short * (1 + longer / reach), quantity)
            risk = 1 - demand.cdf(left)
            lasts = ratio(np.maximum(supply, 0) * wait, demand.quantile(1 - AT_RISK))
            # With an empty shelf it lasts until the first demand, which comes at a steady rate.
            hazard = -np.log(np.maximum(1 - risk, 1e-300))
            lasts = np.maximum(lasts, ratio(-np.log(1 - AT_RISK) * wait, hazard))
            needed = np.clip(lasts, 0, np.maximum(due, 0))
            figures[:, :, turn] = risk * (due > 0), risk * (due < 0), short * (due != 0), needed
        return cls(*figures)


@dataclass(frozen=True, eq=False)
class Surplus:
    """For each open order, in the order of `Dated.entries`, what the levels do not call for.

    Attributes:
        cancel: The units that will not be needed within `CANCEL_AFTER_YEARS`.
        needed: When the rest should arrive, in periods from today: a lead time after demand has
            brought the position without it down to the level. NaN if it is there already.
    """

    cancel: Floats
    needed: Floats

    @classmethod
    def of(cls, covers: Covers, policy: Policy, stock: Stock) -> Self:
        row, _, quantity = stock.arrivals.entries
        earlier = np.cumsum(quantity) - quantity
        earlier -= earlier[stock.arrivals.quantity.indptr[row]]
        free = stock.on_hand - stock.backorders + stock.undated - stock.known_demand.total
        without = free[row] + earlier
        point, top, rate = (a[row] for a in (policy.reorder_point, policy.order_up_to, covers.rate))
        use = rate * CANCEL_AFTER_YEARS * covers.terms.periods_per_year
        wanted = np.where(without - use <= point + TOLERANCE, top + use - without, 0)
        terms = (policy.moq[row], policy.pack_size[row])
        kept = np.where(wanted > 0, meet_supplier_terms(wanted, *terms), 0)
        spare = without - point
        needed = ratio(spare, rate, np.inf) + covers.terms.lead_time.mean[row]
        return cls(np.maximum(quantity - kept, 0), np.where(spare > TOLERANCE, needed, np.nan))
