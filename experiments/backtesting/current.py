"""The user's own minimum and maximum, as a policy to replay."""

from dataclasses import replace

import numpy as np

from policies.policy import Policy
from policies.terms import Terms


def with_current_levels(policy: Policy, terms: Terms) -> Policy:
    """The user's minimum and maximum as (s,S). Without a maximum above it, one serves as both."""
    least, most = terms.current_min, terms.current_max
    given = terms.has_current_levels
    return replace(
        policy,
        review_periods=np.where(given, 1, policy.review_periods),
        reorder_point=np.where(given, np.where(np.isnan(least), most, least), policy.reorder_point),
        order_up_to=np.where(given, np.fmax(least, most), policy.order_up_to),
        lot_size=np.where(given, 0, policy.lot_size),
        can_order_point=None,
        group=None,
    )
