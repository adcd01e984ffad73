"""Cut apart and put together values that hold one row an item, however they are nested."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

from forecasting.panel import Rows

T = TypeVar("T")


def take(value: T, rows: Rows) -> T:
    """Some rows of every array and table within a value. Anything else is shared by all items."""
    part: Any = value
    if isinstance(value, pd.DataFrame):
        part = value.iloc[rows]
    elif isinstance(value, np.ndarray) or sparse.issparse(value):
        part = part[rows]
    elif isinstance(value, list | tuple):
        part = type(value)(take(each, rows) for each in value)
    elif is_dataclass(value):
        part = replace(part, **{f.name: take(getattr(value, f.name), rows) for f in fields(value)})
    return part


def join(parts: Sequence[T]) -> T:
    """The inverse of `take`, for consecutive blocks of rows."""
    whole: Any = parts[0]
    if len(parts) == 1:
        return whole
    if isinstance(whole, pd.DataFrame):
        return pd.concat(parts)
    if isinstance(whole, np.ndarray):
        whole = np.concatenate([np.asarray(part) for part in parts])
    elif isinstance(whole, list | tuple):
        whole = type(whole)(join(each) for each in zip(*parts, strict=True))
    elif is_dataclass(whole) and not isinstance(whole, type):
        names = [field.name for field in fields(whole)]
        whole = replace(whole, **{n: join([getattr(part, n) for part in parts]) for n in names})
    return whole
