"""Every table that Orderpoint takes in, read from the files that people really have.

`files` finds a table's cells and `headers` their meaning; `cells` parses them; `demand` and
`side_tables` make arrays of them; `inputs` joins it all.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from orderpoint.reading.options import ReadingOptions

if TYPE_CHECKING:
    from orderpoint.reading.files.sources import Source
    from orderpoint.reading.forecasts.tables import read_forecasts
    from orderpoint.reading.inputs import read_inputs
    from orderpoint.reading.previous_plan import read_previous_plan
    from orderpoint.reading.receipts import read_receipts_alone
    from orderpoint.reading.stock_movements import read_stock_movements

__all__ = [
    "ReadingOptions",
    "Source",
    "read_forecasts",
    "read_inputs",
    "read_previous_plan",
    "read_receipts_alone",
    "read_stock_movements",
]

_HOMES = {
    "Source": "files.sources",
    "read_forecasts": "forecasts.tables",
    "read_inputs": "inputs",
    "read_previous_plan": "previous_plan",
    "read_receipts_alone": "receipts",
    "read_stock_movements": "stock_movements",
}


def __getattr__(name: str) -> Any:
    """Load pandas and pyarrow only when a table is read, not for the options alone."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
