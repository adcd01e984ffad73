"""A heading proposes a role and the cells must bear it out. Where no heading does, they decide."""

from collections.abc import Iterable
from dataclasses import replace

from orderpoint.reading.cells.contents import Contents
from orderpoint.reading.cells.meanings import INSIDE, UNKNOWN, Glossary, sort_of_place
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context
from orderpoint.reading.files.groups import items_from_group_headings
from orderpoint.reading.files.shapes import complete_shape
from orderpoint.reading.headers.layout import Layout, by_names, name_roles
from orderpoint.reading.headers.names import abbreviates, key
from orderpoint.reading.headers.schemas import (
    DATE_ROLES,
    DEMAND,
    ITEM_DATES,
    ITEM_NUMBERS,
    STOCK_FIGURES,
)
from orderpoint.reading.roles.inference import Inference
from orderpoint.reading.roles.movement_column import find_movement_column

# Where no column fits, one of the right name is taken, so that the message names its faulty cell.
_BY_NAME_ALONE = (
    *("movement", "open_quantity", "min_quantity", "promised_date"),
    *(*ITEM_DATES, *ITEM_NUMBERS),
)
_MAY_BE_ABBREVIATED = (
    *("open_quantity", "received_quantity", "days_out_of_stock", *ITEM_NUMBERS, *STOCK_FIGURES),
)
# A column under any heading has the role if all its codes are known and some mean this.
_TELLING_CODES = {
    "item_status": {"discontinued", "blocked", "non-stock"},
    "status": {"cancelled"},
}


def judge_columns(table: Table, context: Context) -> Table:
    """The table with its final roles. Those that it needs may still be missing."""
    if not len(table) or table.layout.schema.name == "plan" or table.layout.late_header:
        return table
    cells = [Contents(column) for column in table.columns]
    table = replace(table, layout=_by_names_and_cells(table, cells, context))
    inference = Inference(table, cells, context)
    inference.find_date()
    _take_by_name(table.layout, cells, [r for r in ("date", "due") if r in table.layout.missing])
    if table.layout.schema in (DEMAND, DEMAND.wide):
        _take_by_name(table.layout, cells, [r for r in ["quantity"] if r in table.layout.missing])
        inference.doubt_item()
        shaped = complete_shape(items_from_group_headings(table, context), context)
        if shaped is not table:
            table, cells = shaped, [Contents(column) for column in shaped.columns]
            inference = Inference(table, cells, context)
    layout = table.layout
    _take_by_name(layout, cells, [role for role in layout.missing if role != "item"])
    _take_abbreviations(inference)
    _take_telling_codes(inference)
    find_movement_column(table, cells, context)
    inference.find_item()
    inference.find_quantity()
    _take_by_name(layout, cells, _BY_NAME_ALONE)
    if layout.schema.name == "open_orders":
        _take_by_name(layout, cells, ["status"])
    elif not table.having(*DATE_ROLES):
        regions = [p for p in layout.free if "region" in layout.named(p)]
        name_roles(layout, ["item_status"], lambda _, p: not cells[p].empty and p not in regions)
    name_roles(
        layout,
        [role for group in layout.schema.needs if group[0] in layout.missing for role in group],
    )
    return table


def _by_names_and_cells(table: Table, cells: list[Contents], context: Context) -> Layout:
    named = table.layout
    subjects = ("movement", "debit_credit", "status", "item_status")
    glossaries = {subject: table.glossary(subject, context.options) for subject in subjects}
    sides = [p for role in ("quantity_in", "quantity_out") for p in named.roles.get(role, ())]

    def fits(role: str, position: int) -> bool:
        if role in ("quantity_in", "quantity_out") and cells[position].empty:
            return len(sides) > 1 and not all(cells[side].empty for side in sides)
        if role in ("from_location", "to_location"):
            return not cells[position].empty and _has_moves(named, cells, context)
        if role == "status" and named.schema == DEMAND:  # unless it is the item's own status
            said = cells[position].meanings(glossaries["item_status"])
            if {"discontinued", "blocked", "non-stock", "replaced"}.intersection(said) and (
                "cancelled" not in cells[position].meanings(glossaries["status"])
            ):
                return False
        if role == "quantity" and named.schema.name == "future":
            return key(named.header[position]) != "y" and cells[position].fits(role, glossaries)
        return cells[position].fits(role, glossaries)

    blank = Layout(named.header, named.schema, periods=named.periods, title_year=named.title_year)
    return by_names(blank, context.options, fits)


def _has_moves(layout: Layout, cells: list[Contents], context: Context) -> bool:
    """From and To may as well be dates or towns."""
    ends = [
        cells[p] for role in ("from_location", "to_location") for p in layout.roles.get(role, ())
    ]
    if len(ends) != 2 or layout.profile:
        return len(ends) == 2
    places = {place for end in ends for place in end.sample}
    named = not set(map(key, places)).isdisjoint(map(key, context.options.movement))
    return named or any(sort_of_place(place) != INSIDE for place in places)


def _take_by_name(layout: Layout, cells: list[Contents], roles: Iterable[str]) -> None:
    name_roles(layout, filter(layout.wants, roles), lambda _, position: not cells[position].empty)


def _take_abbreviations(inference: Inference) -> None:
    layout = inference.table.layout
    for position in (p for p in layout.free if not layout.named(p)):
        roles = [r for r in _MAY_BE_ABBREVIATED if abbreviates(layout.header[position], r)]
        if len(roles) == 1 and layout.wants(roles[0]) and inference.cells[position].numbers:
            inference.take(roles[0], position, "abbreviation")


def _take_telling_codes(inference: Inference) -> None:
    table, layout = inference.table, inference.table.layout
    for position in layout.free:
        cells = inference.cells[position]
        if not cells.words or not cells.codes:
            continue
        for role, telling in _TELLING_CODES.items():
            said = cells.meanings(table.glossary(role, inference.context.options), exactly=True)
            if (
                role in layout.schema.roles
                and role not in layout.settled
                and UNKNOWN not in said
                and telling.intersection(said)
            ):
                inference.take(role, position, "contents")
                break
        else:
            units = cells.meanings(Glossary("unit"), exactly=True)
            spelt_out = any(len(code) > 1 for code in cells.codes) and not cells.truths
            if layout.wants("unit") and UNKNOWN not in units and spelt_out and len(units) > 1:
                inference.take("unit", position, "contents")
            elif layout.wants("debit_credit") and sorted(cells.codes) == ["H", "S"]:
                inference.take("debit_credit", position, "contents")
