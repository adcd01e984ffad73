"""What calamine does not tell about a zipped workbook: its size, and cells that only seem empty."""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from forecasting.errors import InputError
from orderpoint.reading import limits
from orderpoint.reading.files.sources import File

Faults = dict[tuple[int, int], str]

ERROR_CODES = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
# Parsing is slow, so a sheet is spared it if its size is declared and it has no error or formula.
_DECLARED_SIZE = re.compile(rb"""dimension\s+ref=["']\w+:([A-Z]+\d+)""")
_ERROR_OR_FORMULA = re.compile(rb"""["']e["']|[/:]f\s*>""")
# The records of [MS-XLSB]: BrtRowHdr, BrtCellError, BrtFmlaError and BrtBundleSh.
_ROW, _ERROR, _FORMULA_ERROR, _SHEET = 0, 3, 11, 156


def inspect_archive(file: File) -> dict[str, Faults]:
    """By sheet, row and column: errors such as #REF!, and formulas that were never calculated.

    Left empty, these would pass for zero demand.
    """
    with zipfile.ZipFile(file.data) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{file.name} unpacks to more than the limit of "
                f"{limits.UNPACKED_WORKBOOK_BYTES // 2**30} GB. Save the sheet as CSV."
            )
        return {
            sheet: _binary_faults(archive.read(member))
            if member.endswith(".bin")
            else _xml_faults(archive.read(member), f"{file.name}, sheet '{sheet}'")
            for sheet, member in _members(archive).items()
        }


def _members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file in the archive that holds each sheet; none for ods."""
    names = {name.lower(): name for name in archive.namelist()}
    book = next((n for n in ("workbook.xml", "workbook.bin") if f"xl/{n}" in names), None)
    if book is None or f"xl/_rels/{book}.rels" not in names:
        return {}
    links = ElementTree.fromstring(archive.read(names[f"xl/_rels/{book}.rels"]))
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[
            1:
        ].lower()
        for link in links
    }
    content = archive.read(names[f"xl/{book}"])
    sheets = _binary_sheets(content) if book.endswith(".bin") else _xml_sheets(content)
    return {sheet: names[targets[link]] for sheet, link in sheets if targets.get(link) in names}


def _xml_sheets(xml: bytes) -> Iterator[tuple[str, str]]:
    for sheet in ElementTree.fromstring(xml).iterfind(".//{*}sheet"):
        attributes = {name.rpartition("}")[2]: value for name, value in sheet.attrib.items()}
        yield attributes["name"], attributes["id"]


def _xml_faults(xml: bytes, place: str) -> Faults:
    declared = _DECLARED_SIZE.search(xml[:4096])
    small = declared and _area(*_position(declared[1].decode())) <= limits.SHEET_CELLS
    if small and not _ERROR_OR_FORMULA.search(xml):
        return {}
    faults, last_row, last_column = {}, 0, 0
    for row, column, cell in _filled_cells(xml):
        last_row, last_column = max(last_row, row), max(last_column, column)
        parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
        if cell.get("t") == "e":
            faults[row, column] = parts.get("v") or ERROR_CODES[0]
        elif "f" in parts and not parts.get("v") and cell.get("t") not in ("str", "inlineStr"):
            faults[row, column] = f"={parts['f'] or ''}"
    # One cell in a far corner would make calamine ask for more memory than there is.
    if _area(last_row, last_column) > limits.SHEET_CELLS:
        raise InputError(
            f"{place} reaches to column {last_column + 1} and row {last_row + 1}, past the "
            f"limit of {limits.SHEET_CELLS:,} cells. Delete the stray cells, or save it as CSV."
        )
    return faults


def _filled_cells(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """In any namespace. A row or a cell with no address follows the one before it."""
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            row, column = _position(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
            if len(cell):
                yield row, column, cell
        element.clear()


def _position(address: str) -> tuple[int, int]:
    letters, column = address.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - 64
    return int(address[len(letters) :]) - 1, column - 1


def _area(row: int, column: int) -> int:
    return (row + 1) * (column + 1)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record of an xlsb part: its type and size, seven bits to a byte, and then its body."""
    position = 0
    while position < len(data):
        head = []
        for _ in range(2):
            number = shift = 0
            while True:
                byte, position = data[position], position + 1
                number, shift = number | (byte & 0x7F) << shift, shift + 7
                if byte < 0x80:
                    break
            head.append(number)
        yield head[0], data[position : position + head[1]]
        position += head[1]


def _binary_sheets(data: bytes) -> Iterator[tuple[str, str]]:
    for body in (body for kind, body in _records(data) if kind == _SHEET):
        (n_letters,) = struct.unpack_from("<i", body, 8)
        end = 12 + 2 * max(n_letters, 0)
        yield body[end + 4 :].decode("utf-16-le"), body[12:end].decode("utf-16-le")


def _binary_faults(data: bytes) -> Faults:
    faults, row = {}, 0
    for kind, body in _records(data):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in (_ERROR, _FORMULA_ERROR):
            faults[row, struct.unpack_from("<I", body)[0]] = ERROR_CODES.get(
                body[8], ERROR_CODES[0]
            )
    return faults
