"""What calamine does not tell about a zipped workbook: its size, and cells that only seem empty."""

import html
import re
import zipfile

from forecasting.errors import InputError
from orderpoint.reading import limits
from orderpoint.reading.files.sources import File

Faults = dict[tuple[int, int], str]

_ADDRESS = rb'<c [^>]*?r="([A-Z]{1,3})(\d+)"'
_FILLED = re.compile(_ADDRESS + rb"[^>]*(?<!/)><(?!/)")
_ERROR = re.compile(_ADDRESS + rb'[^>]*t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)')
_UNCALCULATED = re.compile(
    _ADDRESS + rb'(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)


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
        faults = {}
        for sheet, member in _members(archive).items():
            xml = archive.read(member)
            _refuse_stray_cell(xml, f"{file.name}, sheet '{sheet}'")
            faults[sheet] = _faults(xml)
    return faults


def _members(archive: zipfile.ZipFile) -> dict[str, str]:
    """The file in the archive that holds each sheet; none for ods and xlsb."""
    names = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= names:
        return {}

    def tags(member: str, tag: str) -> list[dict[str, str]]:
        found = re.findall(rf"<{tag} [^>]*>", archive.read(member).decode())
        return [dict(re.findall(r'(\w+)="([^"]*)"', text)) for text in found]

    targets = {
        link["Id"]: "xl/" + link["Target"].removeprefix("/xl/")
        for link in tags("xl/_rels/workbook.xml.rels", "Relationship")
    }
    sheets = {html.unescape(s["name"]): targets[s["id"]] for s in tags("xl/workbook.xml", "sheet")}
    return {sheet: member for sheet, member in sheets.items() if member in names}


def _position(letters: bytes, digits: bytes) -> tuple[int, int]:
    column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    return int(digits) - 1, column - 1


def _faults(xml: bytes) -> Faults:
    faults = {}
    for sign, pattern, prefix in ((b't="e"', _ERROR, ""), (b"</f>", _UNCALCULATED, "=")):
        if sign in xml:
            for letters, digits, text in pattern.findall(xml):
                faults[_position(letters, digits)] = prefix + html.unescape(text.decode())
    return faults


def _refuse_stray_cell(xml: bytes, place: str) -> None:
    """One cell in a far corner would make calamine ask for more memory than there is."""
    declared = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml[:4096])
    if declared and _area(declared[1], declared[2]) <= limits.SHEET_CELLS:
        return
    letters, digits = b"A", b"1"
    for cell in _FILLED.finditer(xml):
        letters, digits = max(letters, cell[1], key=lambda text: (len(text), text)), cell[2]
    if _area(letters, digits) > limits.SHEET_CELLS:
        raise InputError(
            f"{place} reaches to column {letters.decode()} and row {digits.decode()}, past the "
            f"limit of {limits.SHEET_CELLS:,} cells. Delete the stray cells, or save it as CSV."
        )


def _area(letters: bytes, digits: bytes) -> int:
    row, column = _position(letters, digits)
    return (row + 1) * (column + 1)
