from datetime import date
from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace

import numpy as np
import pandas as pd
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
            totals=dict(zip(panel.items, panel.quantity.sum(axis=1).tolist(), strict=True)),
            calendar=(panel.calendar.period, str(panel.calendar.start), panel.calendar.length),
            told="\n".join(map(str, inputs.notes)),
            warned="\n".join(str(note) for note in inputs.notes if note.warning),
        )

    return run


@pytest.fixture(scope="session")
def monthly():
    """The rows for each month of 2024: {d} is its date, {m} its timestamp, {n} a serial number."""

    def write(header, *rows):
        months = enumerate(pd.date_range("2024-01", periods=12, freq="MS"))
        lines = (
            r.format(d=m.date(), m=m, n=100 * i + k) for i, m in months for k, r in enumerate(rows)
        )
        return "\n".join([header, *lines, ""])

    return write


@pytest.fixture(scope="session")
def steady(monthly):
    return monthly("item,date,quantity", "A,{d},100")
