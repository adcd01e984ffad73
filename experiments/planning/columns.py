"""Columns of a table of items, any of which may be missing."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.calendar import Dates
from forecasting.distributions import Floats


def numbers(items: pd.DataFrame, column: str, default: float | None = None) -> Floats:
    """A column with its setting where it is empty; NaN without either."""
    if column not in items:
        return np.full(len(items), np.nan if default is None else float(default))
    values = pd.to_numeric(_column(items, column), errors="coerce").astype(float)
    return (values if default is None else values.fillna(default)).to_numpy(copy=True)


def texts(items: pd.DataFrame, column: str) -> NDArray[np.str_]:
    values = _column(items, column).astype(object)
    return values.where(values.notna(), "").to_numpy(str)


def dates(items: pd.DataFrame, column: str) -> Dates:
    return pd.to_datetime(_column(items, column), errors="coerce").to_numpy("datetime64[D]")


def _column(items: pd.DataFrame, column: str) -> pd.Series:
    return items[column] if column in items else pd.Series(np.nan, items.index)
