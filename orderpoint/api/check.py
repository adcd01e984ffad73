"""`check`: how the input was understood."""

import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from experiments.notes import Note
from experiments.summaries import Summarized, Summary
from forecasting.errors import InputError
from orderpoint.api.decisions import with_decisions
from orderpoint.api.public import public
from orderpoint.config import Config, load_arguments
from orderpoint.jobs import CHECK
from orderpoint.reading import ReadingOptions, Source
from orderpoint.reading.context import Context
from orderpoint.reading.headers.schemas import DEMAND
from orderpoint.reading.inputs import read_tables
from orderpoint.reading.settings_file import read_settings_file, settings_text
from orderpoint.writing.atomic import Target, check_outputs, output_files
from orderpoint.writing.csv_file import write_csv


@dataclass(frozen=True, eq=False, repr=False)
class Reading(Summarized):
    """The tables as every other job would see them.

    Attributes:
        columns: What became of each column: its `table`, `file`, `column`, `role` and `reason`.
            A column with no role is a `feature`, a `covariate`, `empty` or `unused`; `bears_on`
            is the role that it seems to have none the less.
    """

    inputs: Inputs
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Every decision that was taken, with its count."""
        return self.inputs.notes

    @property
    def demand(self) -> pd.DataFrame:
        """`item, date, quantity` for every item and period; NaN where demand is not known."""
        panel = self.inputs.panel
        rows = np.arange(panel.n_items, dtype=np.int32).repeat(panel.n_periods)
        columns = {
            "item": pd.Categorical.from_codes(rows, panel.items),
            "date": np.tile(panel.calendar.dates.astype("datetime64[s]"), panel.n_items),
            "quantity": np.where(panel.observed, panel.quantity, np.nan).ravel(),
        }
        return pd.DataFrame(columns, copy=False)

    def describe(self) -> Summary:
        yield "\n".join(f"{label:<16}{text}" for label, text in _facts(self.inputs))


@public(CHECK)
def check(
    demand: Source,
    *,
    out: Target | None = None,
    save_settings: Target | None = None,
    config: Config = None,
    **keywords: Any,
) -> Reading:
    """Read the tables as `plan` would, and say what was decided.

    Args:
        demand: The history: `item, date, quantity`.
        out: A CSV file for the demand as it was understood.
        save_settings: A settings file to write. With it as `config`, a later export is read in
            the same way, or the job stops with what has changed.

    Raises:
        InputError: A table or a setting cannot be used.
    """
    given = load_arguments(CHECK, config, with_decisions(CHECK, demand, config, keywords)[1])
    sources = [demand, *given.sources]
    targets = [target for target in (out, save_settings) if target is not None]
    if len({Path(target).resolve() for target in targets}) < len(targets):
        raise InputError(f"--out and --save-settings are both {out}. Give two files.")
    check_outputs(*targets, inputs=sources)
    context = Context(given[ReadingOptions], DEMAND)
    inputs = read_tables(demand, given.tables, context)
    columns = pd.DataFrame(map(asdict, context.columns.values()))
    reading = Reading(replace(inputs, notes=tuple(context.all_notes)), columns)
    if targets:
        with output_files(*targets, inputs=sources) as drafts:
            if out is not None:
                write_csv(reading.demand, drafts[0])
            if save_settings is not None:
                _save_settings(context, config, drafts[-1])
    return reading


def _save_settings(context: Context, config: Config, path: Path) -> None:
    """The settings that were given, without the day, and the decisions that were made."""
    options = context.options
    if options.database is not None:
        from orderpoint.reading.files.database import checked_url

        checked_url(options.database)  # which refuses a password
    settings = {} if config is None else read_settings_file(Path(config))
    settings |= options.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    settings.pop("today", None)
    text = settings_text(settings | {"expect": context.decisions})
    if str(path) == "-":
        sys.stdout.write(text)
    else:
        path.write_text(text, encoding="utf-8")


def _facts(inputs: Inputs) -> Iterator[tuple[str, str]]:
    panel, calendar = inputs.panel, inputs.panel.calendar
    if inputs.network is not None:
        panel = inputs.network.of_customers(panel)
    known = int(panel.observed.sum())
    zeros = int(((panel.quantity == 0) & panel.observed).sum())
    total = f"{panel.quantity.sum(where=panel.observed):,.3f}".rstrip("0").rstrip(".")
    yield "Items", f"{panel.n_items:,}"
    yield (
        "Periods",
        f"{calendar.length:,} by {calendar.period}, {calendar.start} to {calendar.end - 1}",
    )
    yield "Total demand", total
    yield "Zero demand", f"{zeros:,} of {known:,} known item-periods"
    yield "Unknown", f"{panel.observed.size - known:,} item-periods"
    for position, (name, cells) in enumerate(inputs.items.items()):
        given = f"{name} for {cells.count():,} items"
        if cells.dtype.kind == "f" and cells.count():
            given += f", {cells.min():,.6g} to {cells.max():,.6g}"
        yield "" if position else "Item columns", given
    tables = {
        "Open orders": inputs.open_orders,
        "Known demand": inputs.known_demand,
        "Receipts": inputs.receipts,
        "Price breaks": inputs.price_breaks,
        "Overrides": inputs.overrides,
    }
    yield from ((name, f"{len(rows):,} rows") for name, rows in tables.items() if rows is not None)
