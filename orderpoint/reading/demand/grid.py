"""Where lines fall in a matrix of items by periods."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from orderpoint.reading.cells.columns import Codes

_LINES_AT_ONCE = 2**18


@dataclass(frozen=True)
class Grid:
    """The row of each item code and the column of each day code, and the codes of the lines."""

    rows: Codes
    item_codes: Codes
    columns: Codes
    day_codes: Codes

    def batches(self, width: int) -> Iterator[tuple[slice | Codes, NDArray[np.int64]]]:
        """Some of the lines that fall inside, and their cells in the flattened matrix.

        In batches, so that no array as long as all the lines is ever made.
        """
        inside = (self.columns >= 0) & (self.columns < width)
        starts = self.rows.astype(np.int64) * width
        for start in range(0, len(self.item_codes), _LINES_AT_ONCE):
            lines: slice | Codes = slice(start, start + _LINES_AT_ONCE)
            if not inside.all():
                lines = start + np.flatnonzero(inside.take(self.day_codes[lines]))
            yield (
                lines,
                starts.take(self.item_codes[lines]) + self.columns.take(self.day_codes[lines]),
            )
