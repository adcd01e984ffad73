"""`orderpoint backtest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli import job_flags
from orderpoint.cli.console import progress, show_note, stderr
from orderpoint.cli.flags import Demand, flag, group, with_flags
from orderpoint.cli.input_flags import PAST_TABLE_FLAGS, READING_FLAGS
from orderpoint.cli.summaries import show_backtest
from orderpoint.cli.tracking_flags import TRACKING_FLAGS, prepare_tracking, show_run

_REPLAY_FLAGS = group(
    "Replay",
    flag("models", str, "The models to try beside the baseline. Default: --model.", "A,B"),
    flag("test_periods", int, "How many of the last periods. Default: a third.", "N"),
    flag(
        "refit_every", str, "How often models are fitted. Default: three times in all.", "DURATION"
    ),
    flag(
        "replan_every",
        str,
        "How often levels are set. Default: every period, or 36 times.",
        "DURATION",
    ),
    flag("targets", str, "The targets of the frontier. Default: 14, from 0.3 to 0.995.", "A,B"),
)


@with_flags(
    _REPLAY_FLAGS,
    PAST_TABLE_FLAGS,
    job_flags.TARGET_FLAGS,
    job_flags.POLICY_FLAGS,
    job_flags.COST_FLAGS,
    job_flags.MODEL_FLAGS,
    job_flags.CLASS_FLAGS,
    job_flags.LANGUAGE_FLAGS,
    TRACKING_FLAGS,
    job_flags.CLUSTER_FLAGS,
    READING_FLAGS,
)
def backtest(
    demand: Demand,
    out: Annotated[
        Path, typer.Option(help="The folder for the tables and report.html.", metavar="DIR")
    ] = Path("out", "backtest"),
    **flags: Any,
) -> None:
    """Replay the past: how much stock each model needs, beside the textbook rule."""
    flags = prepare_tracking(flags)
    from orderpoint.api.backtest import backtest

    if flags.pop("open_orders", None):
        show_note("Open orders describe today, so a backtest does not use them.")
    with progress() as step:
        result = backtest(demand, out=out, progress=step, **flags)
    show_backtest(result)
    stderr.print(f"Wrote the backtest in {out}; open {out / 'report.html'}")
    show_run(result.run_id)
