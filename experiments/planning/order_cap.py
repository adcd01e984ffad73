"""A cap on the year's number of orders, shared out by Welch's rule."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from experiments.planning.remarks import Remarks
from experiments.settings import LONGEST_HORIZON_YEARS
from forecasting.arrays import ratio
from forecasting.distributions import Floats
from policies.classical import welch_lots
from policies.classical.normal import falling_root
from policies.cycle import Cycle
from policies.terms import Rule, Terms, has_reorder_point


def cap_orders(
    terms: Terms, cycle: Cycle, rule: NDArray[np.str_], cap: float, remarks: Remarks
) -> Terms:
    """Raise lots and review periods to a common share of Welch's, the least that keeps the cap.

    No item is ordered more often than it was, and the orders that this saves go to the others.
    """
    demand, known = cycle.yearly_demand, terms.holding_cost > 0
    typical = np.median(terms.holding_cost[known]) if known.any() else 1.0
    welch = welch_lots(
        demand=demand, orders=cap, unit_cost=np.where(known, terms.holding_cost, typical)
    )

    def raised(share: Floats | float) -> Terms:
        years = np.minimum(ratio(share * welch, demand), LONGEST_HORIZON_YEARS)
        review = years * terms.periods_per_year
        if terms.whole_reviews != "none":
            review = np.ceil(review)
        return replace(
            terms,
            lot_size=np.maximum(cycle.lot_size, share * welch),
            review_periods=np.maximum(cycle.review_periods, review),
        )

    def excess(share: Floats | float) -> Floats:
        return _orders_per_year(raised(share), demand, rule).sum() - cap

    if excess(0) <= 0:
        return terms
    remarks.say(
        "Lots and review periods were raised by Welch's rule to keep to {cap:g} orders a year.",
        cap=cap,
    )
    # Past a share of 1 only to make up for review periods that are held at their limit.
    share = falling_root(excess, np.zeros(1), np.full(1, LONGEST_HORIZON_YEARS))
    return raised(share * (1 + 1e-9))  # whole review periods move in steps: stay on the safe side


def _orders_per_year(terms: Terms, demand: Floats, rule: NDArray[np.str_]) -> Floats:
    """Every review counts as an order; a rule still to be chosen, as the busier of the two."""
    lots = ratio(demand, terms.lot_size)
    reviews = (demand > 0) * terms.periods_per_year / terms.review_periods
    by_rule = [has_reorder_point(rule), rule == Rule.CHEAPEST]
    return np.select(by_rule, [lots, np.maximum(lots, reviews)], reviews)
