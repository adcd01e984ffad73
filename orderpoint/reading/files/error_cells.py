"""Errors such as #REF! in xls and ods, which calamine gives as empty cells, and so as no demand."""

import re
import struct
import zipfile
from collections.abc import Sequence
from xml.etree import ElementTree

from orderpoint.reading.files.sources import File
from orderpoint.reading.files.xlsx_faults import ERROR_CODES, Faults

_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
# A BOOLERR record, or a FORMULA record whose result is an error: row and column, and the code.
_XLS_ERRORS = (
    re.compile(rb"(?s)\x05\x02\x08\x00(.{4})..(.)\x01"),
    re.compile(rb"(?s)\x06\x00.[\x00-\x07](.{4})..\x02.(.)...\xff\xff"),
)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def errors_in_xls(file: File, sheets: Sequence[str]) -> dict[str, Faults]:
    """By sheet. Spreadsheets write the worksheets' records in order and in one piece."""
    _, *parts = _XLS_SHEET.split(file.head(file.size))
    if len(parts) != len(sheets):
        return {}
    return {
        sheet: {
            struct.unpack("<HH", position): ERROR_CODES[code[0]]
            for pattern in _XLS_ERRORS
            for position, code in pattern.findall(records)
            if code[0] in ERROR_CODES
        }
        for sheet, records in zip(sheets, parts, strict=True)
    }


def errors_in_ods(file: File) -> dict[str, Faults]:
    """By sheet; none for another kind of archive."""
    with zipfile.ZipFile(file.data) as archive:
        xml = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b'value-type="error"' not in xml:
        return {}
    sheets = ElementTree.fromstring(xml).iter(f"{_TABLE}table")
    return {sheet.attrib[f"{_TABLE}name"]: _errors_in_sheet(sheet) for sheet in sheets}


def _errors_in_sheet(sheet: ElementTree.Element) -> Faults:
    errors, row = {}, 0
    for cells in sheet.iter(f"{_TABLE}table-row"):
        column = 0
        for cell in cells:
            if cell.get(_CALC_TYPE) == "error":
                errors[row, column] = "".join(cell.itertext()).strip()
            column += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        row += int(cells.get(f"{_TABLE}number-rows-repeated", 1))
    return errors
