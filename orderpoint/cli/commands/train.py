"""`orderpoint train`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from orderpoint.cli.console import progress, show_notes, stderr, stdout
from orderpoint.cli.flags import Demand, flag, group, with_flags
from orderpoint.cli.input_flags import DEMAND_TABLE_FLAGS, READING_FLAGS
from orderpoint.cli.job_flags import CLUSTER_FLAGS, MODEL_FLAGS
from orderpoint.cli.scores import print_scores
from orderpoint.cli.tracking_flags import TRACKING_FLAGS, prepare_tracking, show_run

if TYPE_CHECKING:
    from experiments.training.result import Training

_TRAINING_FLAGS = group(
    "Training",
    flag("register", str, "Add a version of this name, which may become @champion.", "NAME"),
    flag("test_periods", int, "The last periods, which judge it. Default: up to a year.", "N"),
    flag("test_horizons", str, "The totals that are judged, in periods. Default: 1,3,6.", "H,H"),
    flag("tune", bool, "Search the model's settings first. Needs Optuna.", spelling="--tune"),
    flag("tune_seconds", float, "With --tune: start no trial after this time. Default: 60.", "S"),
    flag("tune_trials", int, "With --tune: the most trials.", "N"),
)
_SCORES = ("pinball_ratio", "calibration_miss", "bias", "rmsse")


@with_flags(
    _TRAINING_FLAGS, DEMAND_TABLE_FLAGS, MODEL_FLAGS, TRACKING_FLAGS, CLUSTER_FLAGS, READING_FLAGS
)
def train(
    demand: Demand,
    out: Annotated[
        Path | None, typer.Option(help="Save the model in this folder too.", metavar="DIR")
    ] = None,
    **flags: Any,
) -> None:
    """Fit a model, validate it on the past, and keep it for later plans."""
    flags = prepare_tracking(flags)
    from orderpoint.api.train import train

    with progress() as step:
        result = train(demand, out=out, progress=step, **flags)
    show_notes(result.notes)
    print_scores(result.summary, {"candidate": ""}, _SCORES)
    stdout.print(f"\n{result.verdict}", soft_wrap=True)
    if result.registration is not None:
        stdout.print(str(result.registration.reason), soft_wrap=True)
    show_run(result.run_id)
    if place := _place(result, out):
        stderr.print(f"Plan with it: --model {place}")


def _place(result: "Training", out: Path | None) -> str | Path | None:
    if (entry := result.registration) is None:
        return out or result.model_uri
    return f"models:/{entry.name}" + ("@champion" if entry.champion else f"/{entry.version}")
