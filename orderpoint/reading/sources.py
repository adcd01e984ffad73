"""Where a table comes from."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

Source: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | pd.DataFrame


def read_frame(source: Source) -> pd.DataFrame:
    """A clean table."""
    if isinstance(source, list | tuple):
        return pd.concat(map(read_frame, source), ignore_index=True)
    if isinstance(source, pd.DataFrame):
        frame = source.reset_index() if source.index.name else source.copy()
    elif Path(str(source)).suffix == ".parquet":
        frame = pd.read_parquet(source)
    else:
        frame = pd.read_csv(source, dtype={"item": str}, keep_default_na=False, na_values=[""])
    frame = frame.rename(
        columns={"vendor": "supplier", "mode": "route", "scheduled_date": "promised_date"}
    )
    for name in frame.columns:
        if name.endswith("date") or name in ("due", "introduced"):
            frame[name] = pd.to_datetime(frame[name])
    return frame.astype({"item": str}) if "item" in frame else frame
