"""How much each item is ordered at a time, and how often."""

from dataclasses import dataclass

import numpy as np

from forecasting.distributions import Flags, Floats, round_up
from policies import classical
from policies.hysteresis import near_economic
from policies.policy import meet_supplier_terms
from policies.terms import Terms, is_min_max

# The economic period of a very slow item runs to decades, far past any forecast.
_LONGEST_REVIEW_YEARS = 2.0


@dataclass(frozen=True, eq=False)
class Cycle:
    """The lot of (Q,r) and the review period of (R,T), and the prices that go with that lot."""

    yearly_demand: Floats
    lot_size: Floats
    review_periods: Floats
    pack_size: Floats
    unit_cost: Floats
    holding_cost: Floats


def choose_cycle(yearly_demand: Floats, whole: Flags, terms: Terms) -> Cycle:
    """The economic lot and period where costs allow; else one period, and its demand as the lot.

    A lot or a review period that `terms` already sets is kept, and so is the previous plan's
    while it is nearly as good.
    """
    pack_size = np.where(terms.pack_size > 0, terms.pack_size, whole)
    economic = _economic_lot(yearly_demand, pack_size, terms)
    years = np.divide(
        economic, yearly_demand, out=np.full_like(economic, np.nan), where=yearly_demand > 0
    )
    review = _review_periods(years, terms)
    rate = yearly_demand / terms.periods_per_year
    lot = _first_known(terms.lot_size, _in_packs(economic, terms.pack_size), rate * review)
    lot = np.where(lot > 0, lot, rate)
    lot = np.where(lot > 0, meet_supplier_terms(round_up(lot, whole), terms.moq, pack_size), 0)
    lot = np.where(_keeps_lot(lot, pack_size, terms), terms.previous.lot_size, lot)
    lot = within_cap(lot, pack_size, terms)
    unit_cost = price_of(lot, terms)
    discount = np.divide(
        unit_cost, terms.unit_cost, out=np.ones_like(lot), where=terms.unit_cost > 0
    )
    return Cycle(yearly_demand, lot, review, pack_size, unit_cost, terms.holding_cost * discount)


def within_cap(lot: Floats, pack_size: Floats, terms: Terms) -> Floats:
    """A lot that is over the cap on the level becomes half of it, to leave a reorder point."""
    half = meet_supplier_terms(terms.at_most / 2, 0, pack_size)
    return np.where((lot > terms.at_most) & (terms.at_most > 0), np.fmin(half, terms.at_most), lot)


def _review_periods(economic_years: Floats, terms: Terms) -> Floats:
    economic = practical_review(economic_years, terms.periods_per_year)
    # A spreadsheet may have rounded a month to 30.4 days.
    years = terms.previous.review_periods / terms.periods_per_year
    previous = np.round(practical_review(years, terms.periods_per_year), 9)
    keep = near_economic(previous, economic, terms.previous.tolerance)
    chosen = terms.rounded_review(np.where(keep, previous, economic))
    review = _first_known(terms.review_periods, chosen, 1)
    return terms.rounded_review(review) if terms.whole_reviews == "all" else review


def _keeps_lot(lot: Floats, pack_size: Floats, terms: Terms) -> Flags:
    """Only a lot that can still be ordered, at the same price, and that nothing else has set."""
    previous = terms.previous
    keep = near_economic(previous.lot_size, lot, previous.tolerance)
    keep &= np.isnan(terms.lot_size) & ~is_min_max(previous.rule)
    keep &= meet_supplier_terms(previous.lot_size, terms.moq, pack_size) == previous.lot_size
    return keep & ~(price_of(previous.lot_size, terms) > price_of(lot, terms))


def practical_review(years: Floats, periods_per_year: float) -> Floats:
    """An economic period, in periods: from one period (a month at most) to two years."""
    shortest = min(1, periods_per_year / 12)
    return np.clip(years * periods_per_year, shortest, _LONGEST_REVIEW_YEARS * periods_per_year)


def price_of(quantity: Floats, terms: Terms) -> Floats:
    """The unit price of an order of this size."""
    price, start = terms.unit_cost, np.full(len(quantity), -np.inf)
    for tier_start, tier_price in zip(terms.break_quantities.T, terms.break_prices.T, strict=True):
        applies = (tier_start <= quantity) & (tier_start >= start)
        price, start = np.where(applies, tier_price, price), np.where(applies, tier_start, start)
    return price


def _economic_lot(demand: Floats, pack_size: Floats, terms: Terms) -> Floats:
    """The economic order quantity (EOQ), for any production rate or price breaks; NaN without
    costs.
    """
    lot = np.full(len(demand), np.nan)
    order_cost = terms.order_cost
    # Made at rate P, only the share 1 - D/P of a lot is ever in stock.
    holding = terms.holding_cost * np.where(
        terms.production_rate > demand, 1 - demand / terms.production_rate, 1
    )
    costed = (order_cost >= 0) & (holding > 0)
    lot[costed] = classical.wilson_lot(
        demand=demand[costed], order_cost=order_cost[costed], holding_cost=holding[costed]
    )
    tiered = (terms.break_prices > 0).any(axis=1) & (holding > 0) & (terms.unit_cost > 0)
    tiered &= demand > 0
    if tiered.any():
        # A tier starts at the least order that can be placed in it.
        starts = meet_supplier_terms(terms.break_quantities, terms.moq[:, None], pack_size[:, None])
        lot[tiered] = classical.discount_lot(
            demand=demand[tiered],
            order_cost=np.nan_to_num(order_cost[tiered]),
            holding_rate=holding[tiered] / terms.unit_cost[tiered],
            min_quantities=starts[tiered],
            unit_costs=terms.break_prices[tiered],
        ).lot_size
    return lot


def _in_packs(economic: Floats, pack_size: Floats) -> Floats:
    """The cheaper neighbour in whole packs: n beats n + 1 while the lot is below sqrt(n(n + 1))."""
    packed = (pack_size > 1) & (economic > 0)
    packs = np.divide(economic, pack_size, out=np.zeros_like(economic), where=packed)
    return np.where(packed, np.ceil(np.sqrt(0.25 + packs**2) - 0.5) * pack_size, economic)


def _first_known(first: Floats, second: Floats, last: Floats | float) -> Floats:
    return np.where(np.isnan(first), np.where(np.isnan(second), last, second), first)
