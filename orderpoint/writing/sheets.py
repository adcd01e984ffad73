"""Tables as worksheets: real numbers, text that stays text, filters and frozen headings."""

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


class Book:
    """A workbook in the making. `file` is XlsxWriter's, for sheets that are not tables."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self._draft = BytesIO()
        self._bodies: dict[int, Body] = {}
        self._styles: dict[frozenset[tuple[str, Any]], Any] = {}
        self.file = Workbook(self._draft, {"in_memory": True})

    def add_table(self, title: str, table: pd.DataFrame, warning: str = "") -> None:
        """A sheet for the table, with any warning in a line above its headings."""
        sheet, top = self.file.add_worksheet(title), int(bool(warning))
        if warning:
            sheet.write_string(0, 0, warning, self.style(bold=True, font_color="#9a3412"))
        cells = pd.DataFrame({name: self._cells(table[name]) for name in table})
        formats = [self.style(num_format=_number_format(cells[name])) for name in cells]
        for place, name in enumerate(cells):
            label = heading(name, self.language)
            # A heading stands over its numbers, clear of the filter's button.
            side = {"align": "right", "indent": 2} if cells[name].dtype == float else {}
            sheet.write_string(top, place, label, self.style(**HEADING, **side, text_wrap=True))
            sheet.set_column(place, place, _width(label, cells[name]), formats[place])
        self._bodies[sheet.index] = Body(cells, formats, first_row=top + 2)
        sheet.set_row(top, 32)
        sheet.freeze_panes(top + 1, 1)
        sheet.autofilter(top, 0, top + len(table), table.shape[1] - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)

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
