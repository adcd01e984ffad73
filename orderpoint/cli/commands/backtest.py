"""`orderpoint backtest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli import policy_flags
from orderpoint.cli.class_flags import CLASS_FLAGS
from orderpoint.cli.console import progress, stderr
from orderpoint.cli.flags import Demand, flag, group, with_flags
from orderpoint.cli.input_flags import READING_FLAGS, TABLE_FLAGS
from orderpoint.cli.summaries import show_backtest
from orderpoint.cli.tracking_flags import TRACKING_FLAGS, prepare_tracking, show_run

_REPLAY_FLAGS = group(
    "Replay",
    flag("models", str, "The models to try beside the baseline. Default: --model.", "A,B"),
    flag("test_periods", int, "How many of the last periods. Default: a third.", "N"),
    flag("refit_every", str, "Default: three fits in all.", "DURATION"),
    flag("replan_every", str, "Default: every period, or 36 plans in all.", "DURATION"),
    flag("targets", str, "The targets of the frontier. Default: 14, from 0.3 to 0.995.", "A,B"),
)


@with_flags(
    _REPLAY_FLAGS,
    TABLE_FLAGS,
    policy_flags.TARGET_FLAGS,
    policy_flags.POLICY_FLAGS,
    policy_flags.COST_FLAGS,
    policy_flags.MODEL_FLAGS,
    CLASS_FLAGS,
    policy_flags.LANGUAGE_FLAGS,
    TRACKING_FLAGS,
    policy_flags.CLUSTER_FLAGS,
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
        stderr.print("note: Open orders describe today, so a backtest does not use them.")
    with progress() as step:
        result = backtest(demand, out=out, progress=step, **flags)
    show_backtest(result)
    stderr.print(f"Wrote the backtest in {out}; open {out / 'report.html'}")
    show_run(result.run_id)
