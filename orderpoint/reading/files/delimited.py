"""CSV, TSV and their kin. pyarrow reads what is regular; the csv module reads the rest."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from forecasting.errors import InputError
from orderpoint.reading import limits
from orderpoint.reading.cells.columns import PADDING, Column, Places, flags
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted
from orderpoint.reading.files.charsets import as_utf8
from orderpoint.reading.files.sources import BLOCK_BYTES, File
from orderpoint.reading.headers.layout import Layout
from orderpoint.reading.headers.schemas import Schema
from orderpoint.reading.headers.search import find_header, late_header

_SEPARATORS = (",", ";", "\t", "|", " ")
_HEAD_BYTES = 2**20
_CELLS_AT_ONCE = 1_000_000
_CODED_TEXT = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class _Start:
    """How a file begins: where its header is, and the rows that follow it."""

    separator: str
    layout: Layout
    first_row: int
    offset: int
    sample: list[list[str]]


def read_delimited(file: File, schema: Schema, context: Context) -> Table:
    with as_utf8(file, context) as text:
        head = text.head(_HEAD_BYTES).decode(errors="ignore")
        if head.lstrip(PADDING).startswith(("<", "{", "[{", "%PDF", "MIME-Version")):
            raise InputError(
                f"{file.name} is a web page or another document, not a table. "
                "Open it in a spreadsheet and save it as xlsx or CSV."
            )
        start = _find_start(head, schema, context)
        if start.layout.late_header:
            raise InputError(late_header(file.name, start.layout.late_header))
        if start.layout.score[2] == 0:
            _refuse_long_cell(text, 0, 1)
            raise InputError(f"{file.name} is empty, or its first rows are.")
        padded = start.separator == " " or f'{start.separator} "' in head
        cells = None if padded else _read_regular(text, start)
        cells = cells or _read_ragged(text, start)
    places = Places(((file.name, start.first_row, len(cells[0])),))
    # Each column's blocks are let go as soon as they are joined.
    columns = [_column(position, cells.pop(0), start, places) for position in range(len(cells))]
    context.record(
        "{file}: cells are separated by {separator} and the header is row {row}.",
        file=file.name,
        separator=repr(start.separator),
        row=start.first_row - 1,
    )
    return Table(file.name, start.layout, columns, point_is_usual=start.separator == ",")


def _find_start(head: str, schema: Schema, context: Context) -> _Start:
    lines = list(islice(io.StringIO(head, newline=""), 10 * limits.ROWS_ABOVE_HEADER))
    declared = re.match(r'(?i)\ufeff?"?sep=([,;\t|])', head)
    given = context.options.separator or (declared and declared[1])
    starts: list[_Start] = []
    for separator in [given] if given else [s for s in _SEPARATORS if s in head] or [","]:
        if separator == " " and any(s.layout.roles and s.layout.score[2] > 1 for s in starts):
            break  # the spaces are those within the headings
        starts.append(_start_with(separator, lines, schema, context))
        found = starts[-1].layout
        if found.late_header or (not found.missing and found.score[1] > 1):
            return starts[-1]
    # Any title splits at its spaces, so those separate only if they give a whole header.
    likely = [s for s in starts if s.separator != " "] or starts
    return max(likely, key=lambda start: start.layout.score)


def _start_with(separator: str, lines: list[str], schema: Schema, context: Context) -> _Start:
    unmarked = (line.lstrip("\ufeff") for line in lines)
    reader = csv.reader(unmarked, delimiter=separator, skipinitialspace=True)
    rows, ends = [], []
    with suppress(csv.Error):  # a fault below the header is named when the rows are read
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    position, layout = find_header(rows, schema, context.options)
    offset = len("".join(lines[: ends[position]]).encode()) if rows else 0
    return _Start(separator, layout, position + 2, offset, rows[position + 1 : position + 400])


def _read_regular(file: File, start: _Start) -> list[pa.ChunkedArray] | None:
    """The columns, if every row has as many cells as the header."""
    names = [str(position) for position in range(len(start.layout.header))]
    kinds = {name: _kind(start, int(name)) for name in names}
    quotes = any(b'"' in block for block in file.blocks(start.offset))
    block_size = min(max(2**20, 2**14 * len(names)), BLOCK_BYTES)
    try:
        return pyarrow.csv.read_csv(
            file.for_arrow(start.offset),
            pyarrow.csv.ReadOptions(column_names=names, block_size=block_size),
            pyarrow.csv.ParseOptions(
                delimiter=start.separator, newlines_in_values=quotes, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=kinds, check_utf8=False),
        ).columns
    except pa.ArrowInvalid:
        return None


def _kind(start: _Start, position: int) -> pa.DataType:
    """Text, coded block by block unless a block would hardly repeat a value."""
    cells = {row[position] for row in start.sample if position < len(row)}
    if position not in start.layout.roles.get("item", ()):
        cells = {cell for cell in cells if re.fullmatch(r"-?\d+[.,]\d{3,}", cell)}
    return pa.string() if len(cells) > len(start.sample) / 2 else _CODED_TEXT


def _column(position: int, cells: pa.ChunkedArray, start: _Start, places: Places) -> Column:
    is_item = position in start.layout.roles.get("item", ())
    column = Column.from_arrow(start.layout.header[position], places, cells, coded=is_item)
    _refuse_open_quote(column, start)
    return column


def _read_ragged(file: File, start: _Start) -> list[pa.ChunkedArray]:
    chunks: list[list[pa.Array]] = [[] for _ in start.layout.header]
    rows = _even_rows(file, start)
    while batch := list(islice(rows, _CELLS_AT_ONCE // len(chunks) + 1)):
        for column, cells in zip(chunks, zip(*batch, strict=True), strict=True):
            column.append(pa.array(cells, pa.string()).dictionary_encode())
    return [pa.chunked_array(column, _CODED_TEXT) for column in chunks]


def _even_rows(file: File, start: _Start) -> Iterator[list[str]]:
    width, number = len(start.layout.header), start.first_row - 1
    file.data.seek(start.offset)
    text = io.TextIOWrapper(file.data, "utf-8", newline="")
    try:
        for row in csv.reader(text, delimiter=start.separator, skipinitialspace=True):
            number += 1
            if "".join(row[width:]).strip(PADDING) and not start.layout.missing:
                raise InputError(
                    f"{file.name}, row {number} has {len(row)} cells and the header {width}: "
                    f"{quoted(start.separator.join(row), 80)}. Put quotes around a text or "
                    f"number that holds {start.separator!r}, or use --separator."
                )
            yield row[:width] + [""] * (width - len(row))
    except csv.Error:
        _refuse_long_cell(file, start.offset, start.first_row)
        raise InputError(_open_quote(f"{file.name}, row {number + 1}")) from None
    finally:
        text.detach()


def _refuse_long_cell(file: File, offset: int, first_row: int) -> None:
    """The csv module gives the same error for one huge cell as for a quote left open."""
    file.data.seek(offset)
    for number, line in enumerate(file.data, start=first_row):
        cells = re.split(rb"[\r,;\t|]", line) if len(line) > limits.CELL_BYTES else []
        quoted_cells = line.split(b'"')[1::2] if cells and b"\r" not in line.strip() else []
        if (longest := max(map(len, cells + quoted_cells), default=0)) > limits.CELL_BYTES:
            raise InputError(
                f"{file.name}, row {number} has a cell of {longest // 2**10:,} KB, past the limit "
                f"of {limits.CELL_BYTES // 2**10} KB. Leave that column out of the export."
            )


def _refuse_open_quote(column: Column, start: _Start) -> None:
    """A quote that is never closed swallows the rows after it without a sign."""
    broken = flags(pc.match_substring(column.values, "\n")) | flags(
        pc.match_substring(column.values, "\r")
    )
    if broken.any():
        separators = pc.count_substring(column.values, start.separator).to_numpy()
        swallowed = broken & (separators >= len(start.layout.header) - 1)
        if swallowed.any():
            raise InputError(_open_quote(column.places(column.first_row(swallowed))))


def _open_quote(place: str) -> str:
    return f'{place}: a quote (") is opened and not closed on that row. Close it or remove it.'
