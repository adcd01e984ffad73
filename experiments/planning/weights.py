"""What a unit costs and what a unit short weighs, when items compete for stock."""

import numpy as np

from experiments.planning.remarks import Remarks
from experiments.settings import PolicySettings
from forecasting.distributions import Floats
from policies.terms import Terms


def unit_prices(terms: Terms, settings: PolicySettings, remarks: Remarks) -> Floats:
    """All above 0: a free item would take every step of its ladder."""
    priced = terms.unit_cost > 0
    if not priced.any():
        if settings.budget is not None:
            remarks.say("Without prices, the budget counts units.", warning=True)
        return np.ones(len(priced))
    typical = float(np.median(terms.unit_cost[priced]))
    if not priced.all():
        template = "Items with no price, allocated at the median of {price:g}: {count}."
        remarks.say(template, price=typical, count=int((~priced).sum()), warning=True)
    return np.where(priced, terms.unit_cost, typical)


def shortage_weights(
    terms: Terms, price: Floats, demand: Floats, settings: PolicySettings, remarks: Remarks
) -> Floats:
    costed = ~np.isnan(terms.shortage_cost)
    if settings.weigh_by is None and (terms.shortage_cost > 0).any():
        remarks.say("Shortages are weighed by their shortage_cost.")
        return np.where(costed, terms.shortage_cost, _typical_shortage_cost(terms, price, remarks))
    if settings.weigh_by == "units":
        remarks.say("Shortages are weighed by units, which starves dear items.")
        return np.ones_like(price)
    if settings.weigh_by == "both":
        remarks.say("Shortages are weighed half by value and half by units.")
        return price + (price @ demand / demand.sum() if demand.any() else 0)
    remarks.say("Shortages are weighed by value.")
    return price


def _typical_shortage_cost(terms: Terms, price: Floats, remarks: Remarks) -> Floats:
    missing = np.isnan(terms.shortage_cost)
    times = float(np.nanmedian(terms.shortage_cost / price))
    if missing.any():
        template = "Items with no shortage_cost, given {times:.3g} times their price: {count}."
        remarks.say(template, times=times, count=int(missing.sum()), warning=True)
    return times * price
