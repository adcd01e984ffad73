"""How the levels have moved since an earlier plan."""

import math

import pandas as pd

from forecasting.errors import InputError

# The top level means the same under every policy. The others serve a plan that was cut down.
_LEVELS = ("max_level", "order_up_to", "reorder_point")
_DECIMALS_IN_A_FILE = 6


def previous_levels(previous: pd.DataFrame) -> pd.DataFrame:
    """Of an earlier plan indexed by item: the level that plans are compared by, and `unit_cost`."""
    for name in _LEVELS:
        if name in previous and pd.api.types.is_numeric_dtype(previous[name]):
            prices = pd.to_numeric(previous.get("unit_cost", math.nan), errors="coerce")
            return previous[[name]].assign(unit_cost=prices)
    raise InputError(
        f"the previous plan has no column of levels ({', '.join(_LEVELS)}): give the plan.csv of "
        "an earlier run"
    )


def level_changes(table: pd.DataFrame, previous: pd.DataFrame) -> pd.DataFrame:
    """The items whose level moved: the largest in value first, or in units without prices.

    `previous` comes from `previous_levels`. An item in only one plan moves from or to nothing.
    """
    column, current = previous.columns[0], table.set_index("item")
    levels = {"previous_level": previous[column], "level": current[column]}
    changes = pd.concat(levels, axis="columns", sort=False).astype(float)
    changes["change"] = changes["level"].fillna(0) - changes["previous_level"].fillna(0)
    order = ["change"]
    if "unit_cost" in current:
        price = current["unit_cost"].combine_first(previous["unit_cost"])
        changes["value_change"] = changes["change"] * price
        order = ["value_change", "change"]
    moved = changes[changes["change"].abs() > 10**-_DECIMALS_IN_A_FILE]
    return moved.sort_values(order, key=abs, ascending=False, kind="stable").reset_index(
        names="item"
    )
