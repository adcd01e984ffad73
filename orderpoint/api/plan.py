"""`plan`: stock levels and today's orders."""

from pathlib import Path
from typing import Any

from experiments.notes import Progress, no_progress
from experiments.planning.job import run_plan
from experiments.planning.result import Plan
from experiments.settings import PlanSettings
from forecasting.models import make_forecaster
from orderpoint.config import Config, load_settings
from orderpoint.reading import ReadingOptions, Source, read_inputs
from orderpoint.writing.atomic import Target, check_outputs
from orderpoint.writing.options import WritingOptions
from orderpoint.writing.results import PLAN_FILES, write_plan


def plan(
    demand: Source,
    *,
    items: Source | None = None,
    open_orders: Source | None = None,
    future: Source | None = None,
    receipts: Source | None = None,
    price_breaks: Source | None = None,
    out: Target | None = None,
    config: Config = None,
    progress: Progress = no_progress,
    **settings: Any,
) -> Plan:
    """Set every item's stock levels, and say what to order today.

    Each table is a DataFrame or a file.

    Args:
        demand: The history: `item, date, quantity`.
        items: One row an item: lead time, unit cost, stock on hand ...
        open_orders: Orders not yet received: `item, due, quantity`.
        future: Covariates known ahead, by item and date.
        receipts: Past orders with their dates, to learn lead times from.
        price_breaks: Quantity discounts: `item, min_quantity, unit_cost`.
        out: A folder for `plan.csv`, `plan.xlsx` and `report.html`.
        config: A settings file, which keywords beat.
        progress: Is called with the name of each step.
        settings: The flags of `orderpoint plan`, such as `lead_time="90d"` or `fill_rate=0.95`.

    Raises:
        InputError: A table or a setting cannot be used.
    """
    job, reading, writing = load_settings(
        config, settings, PlanSettings, ReadingOptions, WritingOptions
    )
    tables = {
        "items": items,
        "open_orders": open_orders,
        "future": future,
        "receipts": receipts,
        "price_breaks": price_breaks,
    }
    sources = [demand, *tables.values(), config]
    if out is not None:
        check_outputs(*(Path(out, name) for name in PLAN_FILES), inputs=sources)
    model = make_forecaster(job.model, seed=job.seed)
    progress("Reading")
    result = run_plan(read_inputs(demand, **tables, options=reading), job, model, progress)
    if out is not None:
        progress("Writing")
        write_plan(result, out, writing, sources)
    return result
