"""The user's own minimum and maximum, as a policy to replay."""

from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.planning.columns import numbers
from forecasting.distributions import Flags
from policies.policy import Policy


def has_current_levels(items: pd.DataFrame) -> Flags:
    return ~(np.isnan(numbers(items, "current_min")) & np.isnan(numbers(items, "current_max")))


def with_current_levels(policy: Policy, items: pd.DataFrame) -> Policy:
    """The user's minimum and maximum as (s,S). Without a maximum above it, one serves as both."""
    least, most = numbers(items, "current_min"), numbers(items, "current_max")
    given = has_current_levels(items)
    return replace(
        policy,
        review_periods=np.where(given, 1, policy.review_periods),
        reorder_point=np.where(given, np.where(np.isnan(least), most, least), policy.reorder_point),
        order_up_to=np.where(given, np.fmax(least, most), policy.order_up_to),
        lot_size=np.where(given, 0, policy.lot_size),
        can_order_point=None,
        group=None,
    )
