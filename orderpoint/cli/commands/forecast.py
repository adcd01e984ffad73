"""`orderpoint forecast`."""

from typing import Any

from orderpoint.cli.console import STANDARD_OUTPUT, progress, show_note, stderr
from orderpoint.cli.flags import CsvOut, Demand, flag, group, with_flags
from orderpoint.cli.input_flags import DEMAND_TABLE_FLAGS, READING_FLAGS
from orderpoint.cli.job_flags import CLUSTER_FLAGS, MODEL_FLAGS
from orderpoint.cli.tracking_flags import UNTRACKED_FLAGS, tracking_keywords

_FORECAST_FLAGS = group(
    "Forecast",
    flag("horizon", str, "Numbers of periods, or durations: 3,12 or 90d. Default: 1.", "H,H"),
    flag(
        "quantiles",
        str,
        "Levels that the total stays under with these chances. Default: 0.8,0.95.",
        "Q,Q",
    ),
)


@with_flags(
    _FORECAST_FLAGS, DEMAND_TABLE_FLAGS, MODEL_FLAGS, UNTRACKED_FLAGS, CLUSTER_FLAGS, READING_FLAGS
)
def forecast(
    demand: Demand,
    out: CsvOut = STANDARD_OUTPUT,
    **flags: Any,
) -> None:
    """Forecast each item's total demand over the next periods, with quantiles."""
    from orderpoint.api.forecast import forecast

    with progress() as step:
        table = forecast(demand, out=out, progress=step, **tracking_keywords(flags))
    for note in table.attrs["notes"]:
        show_note(note)
    if out != STANDARD_OUTPUT:
        stderr.print(f"Wrote {len(table):,} forecasts in {out}")
