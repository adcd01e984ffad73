"""A checked history as a Parquet data set, with one part for each block that a worker scores.

The parts last only as long as their job, so they carry no format version.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from forecasting.calendar import Calendar
from forecasting.errors import InputError
from forecasting.panel import DemandPanel
from forecasting.support.text import TEXT


@dataclass(frozen=True)
class ParquetPart:
    """Where one block lies. Calling it reads the block."""

    history: Path
    static: Path
    calendar: Calendar

    def __call__(self) -> DemandPanel:
        try:
            table, static = pq.read_table(self.history), pd.read_parquet(self.static)
        except FileNotFoundError:
            raise InputError(
                f"a worker cannot see {self.history.parent}. Give --shared-folder a folder that "
                "has the same path on every machine of the cluster."
            ) from None
        static.index = static.index.astype(TEXT)  # pandas 2 reads text back as objects
        matrices = {name: _matrix(table[name]) for name in table.column_names}
        return DemandPanel(
            items=static.index,
            quantity=matrices["quantity"],
            observed=matrices["observed"],
            calendar=self.calendar,
            static=static,
            past_covariates=_named("past:", matrices),
            known_covariates=_named("known:", matrices),
        )


def write_part(folder: Path, panel: DemandPanel) -> ParquetPart:
    """One row an item, with its periods as a list in each column."""
    matrices: dict[str, NDArray[Any]] = {
        "quantity": panel.quantity,
        "observed": panel.observed,
        **{f"past:{name}": values for name, values in panel.past_covariates.items()},
        **{f"known:{name}": values for name, values in panel.known_covariates.items()},
    }
    lists = {
        name: pa.FixedSizeListArray.from_arrays(values.ravel(), values.shape[1])
        for name, values in matrices.items()
    }
    stem = folder / uuid4().hex
    part = ParquetPart(stem.with_suffix(".parquet"), stem.with_suffix(".static"), panel.calendar)
    pq.write_table(pa.table(lists), part.history)
    panel.static.set_axis(panel.items).to_parquet(part.static)
    return part


def _matrix(column: pa.ChunkedArray) -> NDArray[Any]:
    return np.array(column.combine_chunks().flatten()).reshape(len(column), -1)


def _named(prefix: str, matrices: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    return {name.removeprefix(prefix): v for name, v in matrices.items() if name.startswith(prefix)}
