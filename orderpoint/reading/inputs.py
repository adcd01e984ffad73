"""All the tables of a job, read and joined."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from experiments.inputs import Inputs
from forecasting.calendar import Calendar
from forecasting.errors import InputError
from forecasting.panel import DemandPanel
from orderpoint.reading.cells.codes import in_natural_order, positions_in, report_damaged_codes
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context
from orderpoint.reading.demand.future import build_covariates
from orderpoint.reading.demand.grid import Grid
from orderpoint.reading.demand.history import refuse_oversize, sum_lines
from orderpoint.reading.demand.lines import Lines, distinct_days, lines_per_day, place_of_day
from orderpoint.reading.demand.long import read_long
from orderpoint.reading.demand.new_items import (
    hide_before_introduction,
    settle_items_without_history,
)
from orderpoint.reading.demand.stores import name_items
from orderpoint.reading.demand.today import Cutoff, until_today
from orderpoint.reading.demand.wide import read_wide
from orderpoint.reading.files.containers import open_table, open_tables
from orderpoint.reading.files.sources import Source
from orderpoint.reading.headers import schemas
from orderpoint.reading.headers.mapping import report_unused
from orderpoint.reading.headers.names import key
from orderpoint.reading.options import ReadingOptions
from orderpoint.reading.periods import refuse_stray_dates, settle_calendar
from orderpoint.reading.side_tables.catalogue import Catalogue
from orderpoint.reading.side_tables.item_numbers import CANONICAL
from orderpoint.reading.side_tables.items import FEATURES, merge_attributes, read_items
from orderpoint.reading.side_tables.purchasing import (
    read_open_orders,
    read_price_breaks,
    read_receipts,
)


def read_inputs(
    demand: Source,
    *,
    items: Source | None = None,
    open_orders: Source | None = None,
    future: Source | None = None,
    receipts: Source | None = None,
    price_breaks: Source | None = None,
    options: ReadingOptions,
    every_note: bool = False,
) -> Inputs:
    """Read a demand history and the tables around it, in any of the forms in docs/input-files.md.

    Items come in the natural order of their codes, whatever the order of the rows. The notes
    are those that a user should see; `every_note` adds the routine ones.

    Raises:
        InputError: If a table is faulty, or ambiguous in a way that `options` do not settle.
    """
    context = Context(options, schemas.DEMAND)
    sources = {
        schemas.ITEMS: items,
        schemas.OPEN_ORDERS: open_orders,
        schemas.FUTURE: future,
        schemas.RECEIPTS: receipts,
        schemas.PRICE_BREAKS: price_breaks,
    }
    tables = {
        schema: open_table(source, schema, context)
        for schema, source in sources.items()
        if source is not None
    }
    ahead = tables.get(schemas.FUTURE)
    known_ahead = [] if ahead is None else [key(column.name) for column in ahead.others]
    parts, catalogue, cutoff = _read_demand(demand, known_ahead, context)
    report_unused(context, [schemas.DEMAND, *tables])
    pa.default_memory_pool().release_unused()
    inputs = _assemble(
        parts,
        catalogue,
        _calendar(parts, cutoff, context),
        tables.get(schemas.ITEMS),
        ahead,
        context,
    )
    catalogue = replace(catalogue, items=inputs.panel.items)
    if (table := tables.get(schemas.OPEN_ORDERS)) is not None:
        inputs = replace(
            inputs, open_orders=read_open_orders(table, catalogue, inputs.day, context)
        )
    if (table := tables.get(schemas.RECEIPTS)) is not None:
        inputs = replace(inputs, receipts=read_receipts(table, catalogue, context))
    if (table := tables.get(schemas.PRICE_BREAKS)) is not None:
        inputs = replace(inputs, price_breaks=read_price_breaks(table, catalogue, context))
    return replace(inputs, notes=tuple(context.all_notes if every_note else context.notes))


def _read_demand(
    source: Source, known_ahead: Collection[str], context: Context
) -> tuple[list[Lines], Catalogue, Cutoff]:
    found = open_tables(source, schemas.DEMAND, context)
    if not (tables := [table for table in found if len(table)]):
        raise InputError(f"{found[0].name} has a header but no rows of demand.")
    codes, store_parts = name_items(tables, context)
    parts = [
        read_wide(table, item, context)
        if table.periods
        else read_long(table, item, known_ahead, context)
        for table, item in zip(tables, codes, strict=True)
    ]
    days = distinct_days(parts)
    refuse_stray_dates(days, lambda: lines_per_day(parts, days), lambda d: place_of_day(parts, d))
    parts, cutoff = until_today(parts, context)
    items = in_natural_order([part.items for part in parts])
    report_damaged_codes(items, context)
    return parts, Catalogue(items, store_parts), cutoff


def _calendar(parts: list[Lines], cutoff: Cutoff, context: Context) -> Calendar:
    days = distinct_days(parts)
    named = {part.period for part in parts}
    if len(named - {None}) > 1:
        raise InputError(
            f"The demand files have different periods ({', '.join(sorted(filter(None, named)))}). "
            "Give files of one period."
        )
    period = named.pop() if len(named) == 1 else None
    if cutoff.next_record is not None:
        days = np.append(days, cutoff.next_record)
    return settle_calendar(days, period, any(part.ledger for part in parts), cutoff.day, context)


def _assemble(
    parts: list[Lines],
    sold: Catalogue,
    calendar: Calendar,
    items_table: Table | None,
    future: Table | None,
    context: Context,
) -> Inputs:
    attributes = [part.attributes for part in parts if part.attributes is not None]
    items = sold.items
    if items_table is not None:
        attributes.append(read_items(items_table, sold, context))
        if (positions_in(items, attributes[-1].index) < 0).any():
            items = in_natural_order([items, attributes[-1].index])
    refuse_oversize(parts, len(items), calendar)
    table = merge_attributes(attributes, items)
    grids = [
        Grid(positions_in(items, p.items), p.item_codes, calendar.index_of(p.days), p.day_codes)
        for p in parts
    ]
    history = sum_lines(parts, grids, items, calendar, context)
    introduced = table.get("introduced", pd.Series(pd.NaT, items)).to_numpy("datetime64[D]")
    hide_before_introduction(history, introduced, items, calendar, context)
    unsold = positions_in(sold.items, items) < 0
    settle_items_without_history(history, unsold, items, context)
    past, known = build_covariates(
        parts, grids, future, replace(sold, items=items), calendar, context
    )
    static = table[[name for name in table if name in FEATURES or name not in CANONICAL]]
    panel = DemandPanel(items, history.quantity, history.observed, calendar, static, past, known)
    given = context.options.today
    today = None if given is None else max(np.datetime64(given, "D"), calendar.end)
    return Inputs(panel, table[[name for name in CANONICAL if name in table]], today=today)
