"""The body rows of worksheets, written a column at a time.

XlsxWriter takes several microseconds a cell, which comes to a good part of a whole plan's time.
So it makes the workbook with its styles, headings and filters, and the rows are added here, as the
SpreadsheetML of ECMA-376. A cell is a number or an inline string, and so never a formula.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

_ROWS_AT_ONCE = 20_000
_LONGEST_TEXT = 32_767
_END_OF_ROWS = b"</sheetData>"
# What XML cannot hold is written _xHHHH_, and so is the start of a text that looks like that.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Body(NamedTuple):
    """Columns of floats or of text, the XlsxWriter format of each, and the first row's number."""

    table: pd.DataFrame
    formats: list[Any]
    first_row: int


def add_rows(workbook: BinaryIO, bodies: Mapping[int, Body], target: BinaryIO) -> None:
    """Copy a closed workbook, with each body below the headings of the sheet of that index."""
    parts = {f"xl/worksheets/sheet{index + 1}.xml": body for index, body in bodies.items()}
    with ZipFile(workbook) as source, ZipFile(target, "w", ZIP_DEFLATED, compresslevel=2) as copy:
        for name in source.namelist():
            xml = source.read(name)
            with copy.open(name, "w") as part:
                part.writelines(_sheet(xml, parts[name]) if name in parts else [xml])


def _sheet(xml: bytes, body: Body) -> Iterator[bytes]:
    n_rows, n_columns = body.table.shape
    extent = f'<dimension ref="A1:{xl_col_to_name(n_columns - 1)}{body.first_row + n_rows - 1}"/>'
    head, tail = xml.split(_END_OF_ROWS)
    yield re.sub(rb"<dimension [^>]*>", extent.encode(), head)
    for start in range(0, n_rows, _ROWS_AT_ONCE):
        rows = body.table.iloc[start : start + _ROWS_AT_ONCE]
        numbers = pa.array(np.arange(len(rows)) + body.first_row + start).cast(pa.string())
        cells = [
            _join(
                f'<c s="{style.xf_index}" r="{xl_col_to_name(place)}', numbers, _values(rows[name])
            )
            for place, (name, style) in enumerate(zip(rows, body.formats, strict=True))
        ]
        lines = _join('<row r="', numbers, '">', *(each.fill_null("") for each in cells), "</row>")
        yield pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer()
    yield _END_OF_ROWS + tail


def _values(column: pd.Series) -> pa.Array:
    """The rest of each cell after its address, or null where it is empty."""
    if column.dtype == float:
        numbers = pa.array(column.to_numpy(), mask=~np.isfinite(column.to_numpy()))
        return _join('"><v>', numbers.cast(pa.string()), "</v></c>")
    codes, distinct = pd.factorize(column)
    texts = pa.array([_escaped(text) or None for text in distinct.tolist()], pa.string())
    return _join('" t="inlineStr"><is><t xml:space="preserve">', texts, "</t></is></c>").take(codes)


def _escaped(text: str) -> str:
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT])
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _join(*parts: str | pa.Array) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")
