"""`plan`: stock levels and today's orders."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from experiments.inputs import Inputs
from experiments.notes import Note, Progress, no_progress
from experiments.planning.job import run_plan
from experiments.planning.overrides import Overrides
from experiments.planning.previous import PreviousPlan
from experiments.planning.result import Plan
from experiments.settings import ClusterSettings, PlanSettings
from experiments.tracking import records
from experiments.tracking.store import TrackingSettings
from experiments.tracking.tracker import Tracker
from orderpoint.api.decisions import with_decisions
from orderpoint.api.models import choose_model_or_forecasts, without_model_objects
from orderpoint.api.public import public
from orderpoint.api.workers import blocks_of
from orderpoint.config import Config, load_arguments
from orderpoint.jobs import PLAN
from orderpoint.reading import ReadingOptions, Source, periods, read_inputs, read_previous_plan
from orderpoint.writing.atomic import Target, check_outputs, copying_outputs
from orderpoint.writing.csv_file import write_csv
from orderpoint.writing.options import WritingOptions
from orderpoint.writing.results import PLAN_FILES, write_plan


@public(PLAN)
def plan(
    demand: Source,
    *,
    previous: Source | None = None,
    out: Target | None = None,
    config: Config = None,
    progress: Progress = no_progress,
    **keywords: Any,
) -> Plan:
    """Set every item's stock levels, and say what to order today.

    Each table is a DataFrame or a file.

    Args:
        demand: The history: `item, date, quantity`.
        previous: The last plan, which keeps levels steady and carries the dates of reviews. It
            may be the one in `out`.
        out: A folder for `plan.csv`, `plan.xlsx` and `report.html`.

    Raises:
        InputError: A table or a setting cannot be used.
        OSError: The model is in an MLflow store that cannot be reached.
    """
    standing, keywords = with_decisions(PLAN, demand, config, keywords)
    given = load_arguments(PLAN, config, without_model_objects(keywords))
    del given.tables["forecasts"]  # read once the history is known
    job, sources = given[PlanSettings], [demand, *given.sources]
    if out is not None:
        check_outputs(*(Path(out, name) for name in PLAN_FILES), inputs=sources)
    with Tracker(given[TrackingSettings]) as tracker:
        choice = choose_model_or_forecasts(keywords, job, given[ReadingOptions], tracker)
        progress("Reading")
        reading, earlier = given[ReadingOptions], None
        if previous is not None:
            earlier = PreviousPlan.of(read_previous_plan(previous, reading.date_order))
        inputs = read_inputs(demand, **given.tables, options=reading)
        inputs = inputs if standing is None else standing.applied_to(inputs)
        model, notes = choice.for_history(inputs.panel)
        inputs = replace(inputs, notes=(*inputs.notes, *_old_history(inputs), *notes))
        tracker.start("plan", job.model_copy(update={"model": choice.name}), inputs)
        job = job.model_copy(update={"model": choice.exact_name})
        with blocks_of(Overrides.of(inputs).history, given[ClusterSettings]) as blocks:
            result = run_plan(inputs, job, model, progress, blocks, earlier)
        files: list[Path] = []
        if out is not None:
            progress("Writing")
            with copying_outputs(tracker.scratch if tracker.recording else None):
                written = write_plan(result, out, given[WritingOptions], sources)
            files = [tracker.scratch / file.name for file in written]
        if tracker.recording:
            _record(tracker, result, files)
        return replace(result, run_id=tracker.finish())


def _old_history(inputs: Inputs) -> list[Note]:
    real_date = np.datetime64(periods.real_date())
    if inputs.today is not None or inputs.periods_until(real_date) <= 1:
        return []
    template = (
        "The plan is made for {start}, the day after the history, but the date is {today}. To "
        "count forecasts and due dates from now, pass --today {flag}."
    )
    # A report writes the dates in its own language, but the flag's value must stay as it is typed.
    values = {"start": str(inputs.day), "today": str(real_date), "flag": str(real_date)}
    return [Note(template, values, warning=True)]


def _record(tracker: Tracker, result: Plan, files: list[Path]) -> None:
    if not files:
        files = [tracker.scratch / "plan.csv"]
        write_csv(result.table, files[0])
    tracker.log(replace(records.of_plan(result), files=files))
