"""Priced receipts and issues."""

import pandas as pd

from experiments.notes import Note
from orderpoint.reading.options import ReadingOptions
from orderpoint.reading.sources import Source, read_frame


def read_stock_movements(
    source: Source, options: ReadingOptions
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    frame = read_frame(source).reindex(columns=["item", "date", "quantity", "unit_cost"])
    return frame.astype({"quantity": float}).assign(row=frame.index + 2), ()
