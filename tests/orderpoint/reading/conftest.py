from datetime import date
from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace

import numpy as np
import pytest

from orderpoint.reading import ReadingOptions, periods, read_inputs

TABLES = ("items", "open_orders", "future", "receipts", "price_breaks")


@pytest.fixture(autouse=True, scope="module")
def _all_dates_are_past():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(periods, "real_date", lambda: date(2100, 12, 31))
        yield


def as_source(name, given):
    """Text with a line break, and bytes, become a file; anything else is a source already."""
    if isinstance(given, str) and "\n" in given:
        given = dedent(given).removeprefix("\n").encode()
    if isinstance(given, bytes):
        Path(f"{name}.csv").write_bytes(given)
        return f"{name}.csv"
    return given


@pytest.fixture(scope="session")
def read():
    """Read tables and options; `demand` in the result is by item, with None where unknown."""

    def run(demand, **given):
        tables = {name: as_source(name, given.pop(name)) for name in TABLES if name in given}
        inputs = read_inputs(as_source("demand", demand), **tables, options=ReadingOptions(**given))
        panel = inputs.panel
        cells = np.where(panel.observed, panel.quantity, None).tolist()
        return SimpleNamespace(
            **vars(inputs),
            demand=dict(zip(panel.items, cells, strict=True)),
            calendar=(panel.calendar.period, str(panel.calendar.start), panel.calendar.length),
            told="\n".join(map(str, inputs.notes)),
            warned="\n".join(str(note) for note in inputs.notes if note.warning),
        )

    return run
