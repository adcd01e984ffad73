"""Items whose history starts late, or that have none: their silence is not zero demand."""

import numpy as np
import pandas as pd

from forecasting.calendar import Calendar, Dates
from forecasting.distributions import Flags
from orderpoint.reading.context import Context, some
from orderpoint.reading.demand.history import DemandMatrix


def hide_before_introduction(
    history: DemandMatrix, introduced: Dates, items: pd.Index, calendar: Calendar, context: Context
) -> None:
    """Mark the periods before each item's `introduced` as not observed."""
    first = calendar.index_of(np.where(np.isnat(introduced), calendar.start, introduced))
    if not (first > 0).any():
        return
    before = np.arange(calendar.length) < first[:, None]
    history.observed[before] = False
    context.record(
        "Items that count only from the date they were introduced: {count:,}.",
        count=int((first > 0).sum()),
    )
    if (early := history.quantity.any(axis=1, where=before)).any():
        context.warn(
            "Items with demand before they were introduced, which does not count: "
            "{count:,} ({examples}).",
            count=int(early.sum()),
            examples=some(items[early]),
        )


def settle_items_without_history(
    history: DemandMatrix, unsold: Flags, items: pd.Index, context: Context
) -> None:
    """An item that only the items table names is new if the demand would have shown its zeros."""
    if not unsold.any():
        return
    if history.writes_zeros:
        history.observed[unsold] = False
    new = unsold & ~history.observed.any(axis=1)
    if new.any():
        context.tell(
            "Items only in the items table, counted as new: {count:,} ({examples}).",
            count=int(new.sum()),
            examples=some(items[new]),
        )
    if (idle := unsold & ~new).any():
        context.tell(
            "Items only in the items table, counted as having had no demand: {count:,} "
            "({examples}). For a new item, give the date it is introduced.",
            count=int(idle.sum()),
            examples=some(items[idle]),
        )
