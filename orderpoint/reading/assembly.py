"""The history and the items table, joined into a panel and the items' attributes."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecasting.calendar import Calendar
from forecasting.distributions import Flags
from forecasting.errors import InputError
from forecasting.panel import DemandPanel
from forecasting.support.text import TEXT
from orderpoint.reading.cells.codes import (
    in_natural_order,
    positions_in,
    read_codes,
    report_damaged_codes,
)
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context
from orderpoint.reading.demand.future import build_covariates
from orderpoint.reading.demand.grid import Grid
from orderpoint.reading.demand.history import refuse_oversize, sum_lines
from orderpoint.reading.demand.line_units import in_one_unit
from orderpoint.reading.demand.lines import Lines, distinct_days, lines_per_day, place_of_day
from orderpoint.reading.demand.long import read_long
from orderpoint.reading.demand.movements import lines_that_happened
from orderpoint.reading.demand.new_items import (
    hide_before_introduction,
    settle_items_without_history,
)
from orderpoint.reading.demand.stores import name_items
from orderpoint.reading.demand.today import Cutoff, until_today
from orderpoint.reading.demand.typing_errors import report_typing_errors
from orderpoint.reading.demand.wide import read_wide
from orderpoint.reading.files.containers import open_tables
from orderpoint.reading.files.sources import Source
from orderpoint.reading.headers import schemas
from orderpoint.reading.periods import refuse_stray_dates, settle_calendar
from orderpoint.reading.side_tables.item_index import ItemIndex
from orderpoint.reading.side_tables.items import (
    in_planned_units,
    merge_attributes,
    read_items,
)
from orderpoint.reading.side_tables.supersession import Supersession, read_links
from orderpoint.reading.units import Units


@dataclass(frozen=True)
class Demand:
    """The lines of a history up to today, its items and its calendar."""

    parts: list[Lines]
    index: ItemIndex
    calendar: Calendar


@dataclass(frozen=True)
class Assembly:
    """What the other tables are read against.

    Attributes:
        attributes: A row for each item, with its features and the columns in `WORKING`.
        heirs: By item, the one that takes over its orders: itself, unless it is replaced.
        listed: Which items the items table names.
    """

    panel: DemandPanel
    index: ItemIndex
    attributes: pd.DataFrame
    units: Units
    heirs: pd.Series
    listed: Flags


def read_demand(
    source: Source, known_ahead: Collection[str], context: Context, *, has_depots: bool = False
) -> Demand:
    found = open_tables(source, schemas.DEMAND, context)
    if not (tables := [lines_that_happened(table, context) for table in found if len(table)]):
        raise InputError(f"{found[0].name} has a header but no rows of demand.")
    codes, places = name_items(tables, context, has_depots=has_depots)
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
    stores = (read_codes(table.having("store")).text for table in tables if "store" in table)
    names = frozenset(name for each in stores for name in each.to_pylist())
    index = ItemIndex(items, None if places is None else places["part"], names, places)
    return Demand(parts, index, _calendar(parts, cutoff, context))


def assemble(
    demand: Demand, listed: Table | None, future: Table | None, context: Context
) -> Assembly:
    calendar = demand.calendar
    rows = None if listed is None else read_items(listed, demand.index, context)
    table = _attributes(demand, rows)
    named = table.index
    links = pd.Series(dtype=TEXT)
    if not table.columns.intersection(["replaced_by", "replaces"]).empty:
        links = read_links(table, demand.index, context)
        table = merge_attributes([table], in_natural_order([named, pd.Index(links, dtype=TEXT)]))
    items = table.index
    refuse_oversize(demand.parts, len(items), calendar)
    parts, units = in_one_unit(demand.parts, Units.of(table), context)
    table = in_planned_units(table, units, listed.name if listed else "items", context)
    grids = [
        Grid(positions_in(items, p.items), p.item_codes, calendar.index_of(p.days), p.day_codes)
        for p in parts
    ]
    history = sum_lines(parts, grids, items, calendar, context)
    report_typing_errors(history, parts, grids, items, context)
    unsold, heirs = positions_in(demand.index.items, items) < 0, items
    table = table.drop(columns="replaced_by", errors="ignore")
    if len(links):
        chains = Supersession.of(links, items)
        chains.pass_history(history)
        table = chains.pass_attributes(table, positions_in(named, items) < 0, context)
        unsold[chains.final[~unsold]], heirs = False, items[chains.final]
    introduced = table.get("introduced", pd.Series(pd.NaT, items)).to_numpy("datetime64[D]")
    hide_before_introduction(history, introduced, items, calendar, context)
    settle_items_without_history(history, unsold, items, context)
    index = replace(demand.index, items=items)
    past, known = build_covariates(parts, grids, future, index, calendar, context)
    panel = DemandPanel(
        items,
        history.quantity,
        history.observed,
        calendar,
        past_covariates=past,
        known_covariates=known,
    )
    in_table = np.zeros(len(items), bool) if rows is None else positions_in(rows.index, items) >= 0
    return Assembly(panel, index, table, units, pd.Series(heirs, items), in_table)


def _attributes(demand: Demand, listed: pd.DataFrame | None) -> pd.DataFrame:
    """A row for every item that the history or the items table names."""
    tables = [part.attributes for part in demand.parts if part.attributes is not None]
    items = demand.index.items
    if listed is not None:
        tables.append(listed)
        if (positions_in(items, tables[-1].index) < 0).any():
            items = in_natural_order([items, tables[-1].index])
    return merge_attributes(tables, items)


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
    calendar = settle_calendar(
        days, period, any(part.ledger for part in parts), cutoff.day, context
    )
    context.decide("period of the history", calendar.period.value)
    return calendar
