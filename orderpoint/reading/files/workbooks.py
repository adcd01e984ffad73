"""xlsx, xls and ods: the sheet that holds the table, with its cells as they were typed."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from forecasting.errors import InputError
from orderpoint.reading import limits
from orderpoint.reading.cells.columns import Column, Places, cell_text
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted, some
from orderpoint.reading.files.error_cells import errors_in_ods, errors_in_xls
from orderpoint.reading.files.sources import File
from orderpoint.reading.files.xlsx_faults import Faults, inspect_archive
from orderpoint.reading.headers.layout import Layout
from orderpoint.reading.headers.names import key, ranking
from orderpoint.reading.headers.schemas import (
    DEMAND,
    MOVEMENTS,
    ORDER_QUANTITIES,
    QUANTITY_ROLES,
    STOCK_FIGURES,
    Schema,
)
from orderpoint.reading.headers.search import find_header, late_header
from orderpoint.reading.vocabulary import terms

Rows = list[list[Any]]


@dataclass(frozen=True)
class _Sheet:
    name: str
    rows: Rows
    header_row: int
    layout: Layout


def read_workbook(file: File, schema: Schema, context: Context) -> Table:
    with _explained(file):
        zipped = file.head(2) == b"PK"
        faults = inspect_archive(file) if zipped else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.head(file.size)))
        faults |= errors_in_ods(file) if zipped else errors_in_xls(file, _worksheets(book))
        names = _candidates(book, file, schema, context)
        cells = {name: _cells(book, name, faults.get(name, {})) for name in names}
    sheets = [_with_header(name, rows, schema, context) for name, rows in cells.items()]
    sheet = _choose(sheets, file, schema, context)
    name = f"{file.name}, sheet {quoted(sheet.name)}" if len(book.sheet_names) > 1 else file.name
    body = sheet.rows[sheet.header_row + 1 :]
    places = Places(((name, sheet.header_row + 2, len(body)),))
    columns = [
        Column.from_objects(heading, places, [row[position] for row in body])
        for position, heading in enumerate(sheet.layout.header)
    ]
    (context.tell if len(sheets) > 1 else context.record)(
        "{file}: read sheet {sheet}, whose header is row {row}.",
        file=file.name,
        sheet=quoted(sheet.name),
        row=sheet.header_row + 1,
    )
    return Table(name, sheet.layout, columns)


@contextmanager
def _explained(file: File) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is no Exception
        raise InputError(
            f"{file.name} cannot be opened as a workbook ({quoted(error, 80)}). "
            "If it has a password or is damaged, save it again as a plain xlsx or CSV."
        ) from None


def _worksheets(book: CalamineWorkbook) -> list[str]:
    return [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def _candidates(book: CalamineWorkbook, file: File, schema: Schema, context: Context) -> list[str]:
    """The sheet that the user named, or else those that are not hidden."""
    names = _worksheets(book)
    asked = file.sheet or (context.options.sheet if schema == context.main_table else None)
    if asked is None:
        shown = {s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible}
        return [name for name in names if name in shown] or names
    if found := [name for name in names if name == asked or key(name) == key(asked)]:
        return [asked] if asked in found else found[:1]
    raise InputError(f"{file.name} has no sheet {quoted(asked)}. It has {some(names, 20)}.")


def _cells(book: CalamineWorkbook, name: str, faults: Faults) -> Rows:
    sheet = book.get_sheet_by_name(name)
    rows: Rows = sheet.to_python(skip_empty_area=False)
    for (row, column), text in faults.items():
        if rows and column < len(rows[0]):
            rows += [
                [""] * len(rows[0]) for _ in range(row + 1 - len(rows))
            ]  # a last row of errors
            rows[row][column] = rows[row][column] or text
    # A code merged over several rows belongs to each of them; a merged number counts once.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and top < len(rows) and left < len(rows[top]):
            for below in rows[top + 1 : bottom + 1]:
                below[left] = _Merged(rows[top][left])
    return rows


@dataclass(frozen=True)
class _Merged:
    """A cell that is covered by the one above it."""

    value: object


def _with_header(name: str, rows: Rows, schema: Schema, context: Context) -> _Sheet:
    head = [
        [cell_text(cell.value if isinstance(cell, _Merged) else cell) for cell in row]
        for row in rows[: 10 * limits.ROWS_ABOVE_HEADER]
    ]
    position, layout = find_header(head, schema, context.options, name)
    counted = (*QUANTITY_ROLES, *ORDER_QUANTITIES, *STOCK_FIGURES, "on_hand", "on_order")
    amounts = {*layout.periods, *(p for role in counted for p in layout.roles.get(role, ()))}
    filled = [
        [
            cell if not isinstance(cell, _Merged) else "" if column in amounts else cell.value
            for column, cell in enumerate(row)
        ]
        for row in rows
    ]
    return _Sheet(name, filled, position, layout)


def _choose(sheets: list[_Sheet], file: File, schema: Schema, context: Context) -> _Sheet:
    late = [sheet.layout.late_header for sheet in sheets if sheet.layout.late_header]
    if late and all(sheet.layout.missing for sheet in sheets):
        raise InputError(late_header(file.name, late[0]))
    if not any(sheet.layout.score[2] for sheet in sheets):
        raise InputError(f"{file.name} is empty, or the sheet that was asked for is.")
    fitting = [sheet for sheet in sheets if not sheet.layout.missing]
    if not fitting:
        return max(sheets, key=lambda sheet: sheet.layout.score)
    fitting = [sheet for sheet in fitting if len(sheet.rows) > sheet.header_row + 1] or fitting
    titles = ranking(terms.SHEET_NAMES.get(schema.name, schema.name))
    asked = key(context.options.sheet or "")
    fitting = [sheet for sheet in fitting if key(sheet.name) in titles] or fitting
    if schema not in (DEMAND, MOVEMENTS):
        most = max(sheet.layout.score[1] for sheet in fitting)
        fitting = [sheet for sheet in fitting if sheet.layout.score[1] == most]
        fitting = [sheet for sheet in fitting if key(sheet.name) == asked] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"{file.name} has several sheets that could be the {schema.name} table: "
            f"{some((sheet.name for sheet in fitting), 20)}. Name one with --sheet, or give each "
            f'sheet to read as "{file.name}#{fitting[0].name}".'
        )
    return fitting[0]
