"""The pandas type of text."""

import numpy as np
import pandas as pd

try:
    TEXT = pd.StringDtype("pyarrow", na_value=np.nan)
    """What pandas 3 calls "str". In pandas 2 that name would turn a missing value into "nan"."""
except TypeError:  # pandas 2.2
    TEXT = pd.StringDtype("pyarrow_numpy")
