"""Columns of the items table, any of which may be missing."""

import pandas as pd

from forecasting.distributions import Floats


def numbers(items: pd.DataFrame, column: str, default: float | None = None) -> Floats:
    """A column of the items table, with its setting where it is empty; NaN without either."""
    values = items.reindex(columns=[column])[column].astype(float)
    return (values if default is None else values.fillna(default)).to_numpy(copy=True)
