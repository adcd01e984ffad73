"""`orderpoint forecast`."""

from typing import Any

from orderpoint.cli.console import STANDARD_OUTPUT, progress, show_notes, stderr
from orderpoint.cli.flags import CsvOut, Demand, with_flags
from orderpoint.jobs import FORECAST


@with_flags(FORECAST)
def forecast(
    demand: Demand,
    out: CsvOut = STANDARD_OUTPUT,
    **flags: Any,
) -> None:
    from orderpoint.api.forecast import forecast

    with progress() as step:
        table = forecast(demand, out=out, progress=step, **flags)
    show_notes(table.attrs["notes"])
    if out != STANDARD_OUTPUT:
        stderr.print(f"Wrote {len(table):,} forecasts in {out}")
