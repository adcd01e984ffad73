"""Each item's rule and service target, from its columns, the settings or its class."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.planning import phrases
from experiments.planning.columns import numbers
from experiments.planning.remarks import Remarks
from experiments.settings import PolicySettings
from forecasting.distributions import Flags
from forecasting.errors import InputError
from policies.terms import Rule, Targets, Terms


def has_own_target(items: pd.DataFrame) -> Flags:
    return ~(np.isnan(numbers(items, "service_level")) & np.isnan(numbers(items, "fill_rate")))


def resolve_targets(
    items: pd.DataFrame,
    profile: pd.DataFrame,
    terms: Terms,
    settings: PolicySettings,
    remarks: Remarks,
) -> Targets:
    """`profile` holds each item's class and its figures from `profile_items`."""
    own_target = has_own_target(items)
    by_class = profile["class"].map(settings.class_service_levels).to_numpy(float)
    service_level = numbers(items, "service_level", settings.service_level)
    return Targets(
        rule=_rules(profile, own_target, terms, settings, remarks),
        service_level=np.where(np.isnan(service_level), by_class, service_level),
        fill_rate=np.where(own_target, numbers(items, "fill_rate"), settings.fill_rate or np.nan),
        level=np.full(len(items), np.nan),
        never_demanded=(
            (profile["yearly_demand"] == 0) & (profile["periods_since_demand"] > 0)
        ).to_numpy(),
    )


def _rules(
    profile: pd.DataFrame,
    own_target: Flags,
    terms: Terms,
    settings: PolicySettings,
    remarks: Remarks,
) -> NDArray[np.str_]:
    rule = np.full(len(profile), settings.policy)
    if settings.policy == "auto":
        rule = np.where(profile["xyz"] == "X", Rule.QR.value, Rule.RT.value)
    elif settings.policy == "cost":
        rule = np.where(_has_costs(terms, remarks) & ~own_target, rule, Rule.RT.value)
    elif settings.policy == "cheapest" and np.isnan(terms.order_cost).all():
        template = "No order cost is given, so the cheapest policy is chosen without it."
        remarks.say(template, warning=True)
    if settings.two_bin:
        rule = np.where(profile["abc"] == "C", Rule.TWO_BIN.value, rule)
    return rule


def _has_costs(terms: Terms, remarks: Remarks) -> Flags:
    costed = (terms.holding_cost > 0) & (terms.shortage_cost >= 0)
    if not costed.any():
        raise InputError(
            "--policy cost needs a shortage cost and a holding cost. Give the items table a "
            "shortage_cost column (or --shortage-cost), and unit_cost or holding_cost_per_year."
        )
    if not costed.all():
        remarks.mark(phrases.NO_COSTS, ~costed)
        remarks.say(
            "Items that lack a holding or a shortage cost, planned to a cycle service: {count}.",
            count=int((~costed).sum()),
            warning=True,
        )
    return costed
