"""`orderpoint forecast`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli.console import progress, stderr
from orderpoint.cli.flags import Demand, flag, group, with_flags
from orderpoint.cli.input_flags import DEMAND_TABLE_FLAGS, READING_FLAGS
from orderpoint.cli.policy_flags import CLUSTER_FLAGS, MODEL_FLAGS
from orderpoint.cli.tracking_flags import TRACKING_FLAGS, tracking_keywords

_FORECAST_FLAGS = group(
    "Forecast",
    flag("horizon", str, "Numbers of periods, or durations: 3,12 or 90d. Default: 1.", "H,H"),
    flag("quantiles", str, "Default: 0.8,0.95.", "Q,Q"),
)


@with_flags(
    _FORECAST_FLAGS, DEMAND_TABLE_FLAGS, MODEL_FLAGS, TRACKING_FLAGS, CLUSTER_FLAGS, READING_FLAGS
)
def forecast(
    demand: Demand,
    out: Annotated[
        Path | None, typer.Option(help="A CSV file. Default: standard output.", metavar="FILE")
    ] = None,
    **flags: Any,
) -> None:
    """Forecast each item's total demand over the next periods, with quantiles."""
    from orderpoint.api.forecast import forecast
    from orderpoint.writing.csv_file import write_csv

    with progress() as step:
        table = forecast(demand, out=out, progress=step, **tracking_keywords(flags))
    for note in table.attrs["notes"]:
        stderr.print(f"note: {note}")
    if out is None:
        write_csv(table)
    else:
        stderr.print(f"Wrote {len(table):,} forecasts in {out}")
