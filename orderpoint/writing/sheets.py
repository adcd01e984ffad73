"""Tables as worksheets: real numbers, text that stays text, filters and frozen headings."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from orderpoint.writing.columns import COLUMNS, Kind, heading, show_texts
from orderpoint.writing.language import Language
from orderpoint.writing.sheet_rows import Body, add_rows

# A spreadsheet shows these with the separators of its user's own region.
NUMBER_FORMATS: dict[Kind, str | int] = {
    Kind.WHOLE: "#,##0",
    Kind.QUANTITY: "#,##0.00",
    Kind.MONEY: "#,##0.00",
    Kind.RATIO: "0.00",
    Kind.PERCENT: "0.0%",
    Kind.DATE: 14,  # the built-in short date
}
HEADING = {"bold": True, "font_color": "#ffffff", "bg_color": "#17405c", "valign": "vcenter"}
_AS_TEXT = "@"
_DAY_ZERO = pd.Timestamp("1899-12-30")
_WIDEST = 60
_FILTER_BUTTON = 4
_A4 = 9
# Between its margins a page is 1,045 pixels wide. A character takes 7, and a cell 5 more.
_PAGE_CHARACTERS, _CELL_PADDING = 1045 / 7, 5 / 7
SMALLEST_PRINT = 0.7
"""Of 11 points, which leaves nearly 8."""


class Book:
    """A workbook in the making. `file` is XlsxWriter's, for sheets that are not tables."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self._draft = BytesIO()
        self._bodies: dict[int, Body] = {}
        self._styles: dict[frozenset[tuple[str, Any]], Any] = {}
        self.file = Workbook(self._draft, {"in_memory": True})

    def add_table(
        self,
        title: str,
        table: pd.DataFrame,
        warning: str = "",
        headings: Mapping[str, str] | None = None,
    ) -> None:
        """A sheet for the table, with any warning in a line above its headings.

        Args:
            headings: By column, in place of Orderpoint's own.
        """
        sheet, top = self.file.add_worksheet(title), int(bool(warning))
        if warning:
            sheet.write_string(0, 0, warning, self.style(bold=True, font_color="#9a3412"))
        cells = pd.DataFrame({name: self._cells(table[name]) for name in table})
        formats = [self.style(num_format=_number_format(cells[name])) for name in cells]
        widths = []
        for place, name in enumerate(cells):
            label = heading(name, self.language) if headings is None else headings[name]
            # A heading stands over its numbers, clear of the filter's button.
            side = {"align": "right", "indent": 2} if cells[name].dtype == float else {}
            write_text(sheet, top, place, label, self.style(**HEADING, **side, text_wrap=True))
            widths.append(_width(label, cells[name]))
            sheet.set_column(place, place, widths[-1], formats[place])
        self._bodies[sheet.index] = Body(cells, formats, first_row=top + 2)
        sheet.set_row(top, 32)
        sheet.freeze_panes(top + 1, 1)
        sheet.autofilter(top, 0, top + len(table), table.shape[1] - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.repeat_rows(top)
        set_up_printing(sheet, widths, list(cells).index("item") + 1 if "item" in cells else 1)

    def style(self, **properties: Any) -> Any:
        """One format for each look: of equal formats, XlsxWriter numbers only the first."""
        look = frozenset(properties.items())
        if look not in self._styles:
            self._styles[look] = self.file.add_format(properties)
        return self._styles[look]

    def save(self, path: Path) -> None:
        self.file.close()
        with path.open("wb") as target:
            add_rows(self._draft, self._bodies, target)

    def _cells(self, values: pd.Series) -> pd.Series:
        kind = COLUMNS[values.name].kind
        if kind == Kind.DATE:
            return (values - _DAY_ZERO) / pd.Timedelta(days=1)
        if kind.is_number:
            return values.astype(float).round(6)
        return show_texts(values, kind, self.language)


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>"):  # XlsxWriter would take it for its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def set_up_printing(sheet: Any, widths: Sequence[int], repeated: int = 0) -> None:
    """On A4 across. A sheet that would shrink below a legible size goes on over further pages,
    each of which starts with the first `repeated` columns.
    """
    sheet.set_paper(_A4)
    sheet.set_landscape()
    sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
    sheet.set_footer("&L&A&R&P / &N")
    sheet.hide_gridlines(0)  # which prints them
    if sum(width + _CELL_PADDING for width in widths) <= _PAGE_CHARACTERS / SMALLEST_PRINT:
        sheet.fit_to_pages(1, 0)
        return
    sheet.set_print_scale(round(100 * SMALLEST_PRINT))
    sheet.print_across()
    if repeated:
        sheet.repeat_columns(0, repeated - 1)


def _number_format(cells: pd.Series) -> str | int:
    kind = COLUMNS[cells.name].kind
    if kind == Kind.QUANTITY and (cells.dropna() % 1 == 0).all():
        kind = Kind.WHOLE
    return NUMBER_FORMATS.get(kind, _AS_TEXT)


def _width(label: str, cells: pd.Series) -> int:
    """In characters: enough for the longest value, and for the heading on two lines."""
    if cells.dtype == float:
        longest = len(f"{np.fmax.reduce(cells.abs().to_numpy(), initial=0):,.2f}")
    else:
        longest = int(cells.str.len().to_numpy().max(initial=0))
    on_two_lines = max(len(label) // 2 + 2, *map(len, label.split()))
    return min(max(longest + 2, on_two_lines + _FILTER_BUTTON), _WIDEST)
