"""An earlier plan.csv."""

import pandas as pd

from orderpoint.reading.sources import Source, read_frame


def read_previous_plan(source: Source) -> pd.DataFrame:
    return read_frame(source).set_index("item")
