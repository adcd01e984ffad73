"""`orderpoint backtest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.settings import Group
from orderpoint.cli.console import progress, show_note, stderr
from orderpoint.cli.flags import Demand, flag, with_flags
from orderpoint.cli.summaries import show_result
from orderpoint.cli.tracking import prepare_tracking, show_run
from orderpoint.jobs import BACKTEST


@with_flags(
    BACKTEST, flag("open_orders", "Not used here, as they describe today.", "FILE", Group.TABLES)
)
def backtest(
    demand: Demand,
    out: Annotated[
        Path, typer.Option(help="The folder for the tables and report.html.", metavar="DIR")
    ] = Path("out", "backtest"),
    **flags: Any,
) -> None:
    prepare_tracking(flags)
    from orderpoint.api.backtest import backtest

    if flags.pop("open_orders", None):
        show_note("Open orders describe today, so a backtest does not use them.")
    with progress() as step:
        result = backtest(demand, out=out, progress=step, **flags)
    show_result(result)
    stderr.print(f"Wrote the backtest in {out}; open {out / 'report.html'}")
    show_run(result.run_id)
