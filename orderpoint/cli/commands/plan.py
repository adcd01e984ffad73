"""`orderpoint plan`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from orderpoint.cli import job_flags
from orderpoint.cli.console import progress, show_note, stderr
from orderpoint.cli.flags import Demand, flag, group, with_flags
from orderpoint.cli.input_flags import READING_FLAGS, TABLE_FLAGS
from orderpoint.cli.summaries import show_plan
from orderpoint.cli.tracking_flags import TRACKING_FLAGS, prepare_tracking, show_run

_OUTPUT_FLAGS = group(
    "Output",
    flag("previous", Path, "An earlier plan.csv: list the levels that moved most.", "FILE"),
    flag("compare_routes", bool, "Also write each item under every route.", spelling="--routes"),
)


@with_flags(
    TABLE_FLAGS,
    job_flags.TARGET_FLAGS,
    job_flags.POLICY_FLAGS,
    job_flags.COST_FLAGS,
    job_flags.MODEL_FLAGS,
    job_flags.CLASS_FLAGS,
    _OUTPUT_FLAGS,
    job_flags.LANGUAGE_FLAGS,
    TRACKING_FLAGS,
    job_flags.CLUSTER_FLAGS,
    READING_FLAGS,
)
def plan(
    demand: Demand,
    out: Annotated[
        Path,
        typer.Option(help="The folder for plan.csv, plan.xlsx and report.html.", metavar="DIR"),
    ] = Path("out"),
    **flags: Any,
) -> None:
    """Set every item's stock levels, and say what to order today."""
    flags = prepare_tracking(flags)
    from orderpoint.api.plan import plan
    from orderpoint.writing.results import left_over

    with progress() as step:
        result = plan(demand, out=out, progress=step, **flags)
    show_plan(result)
    for path in left_over(result, out):
        show_note(f"{path} is not part of this plan. It was left as it is.", warning=True)
    stderr.print(f"Wrote the plan in {out}; open {out / 'report.html'}")
    show_run(result.run_id)
