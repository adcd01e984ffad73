"""Tables as worksheets: real numbers, text that stays text, filters and frozen headings."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from orderpoint.writing.columns import COLUMNS, Kind, heading, show_texts
from orderpoint.writing.language import Language

# A spreadsheet shows these with the separators of its user's own region.
NUMBER_FORMATS = {
    Kind.WHOLE: "#,##0",
    Kind.QUANTITY: "#,##0.00",
    Kind.MONEY: "#,##0.00",
    Kind.RATIO: "0.00",
    Kind.PERCENT: "0.0%",
}
HEADING = {"bold": True, "font_color": "#ffffff", "bg_color": "#17405c", "valign": "vcenter"}
_WIDEST = 60
_FILTER_BUTTON = 4


@contextmanager
def workbook(path: Path, language: Language) -> Iterator["Book"]:
    try:
        with Workbook(path, {"in_memory": True}) as file:
            yield Book(file, language)
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError that it wraps


@dataclass(frozen=True)
class Book:
    file: Workbook
    language: Language

    def add_table(self, title: str, table: pd.DataFrame, warning: str = "") -> None:
        """A sheet for the table, with any warning in a line above its headings."""
        sheet, top = self.file.add_worksheet(title), int(bool(warning))
        if warning:
            sheet.write_string(0, 0, warning, self.style(bold=True, font_color="#9a3412"))
        for place, name in enumerate(table):
            self._add_column(sheet, top, place, table[name])
        sheet.set_row(top, 32)
        sheet.freeze_panes(top + 1, 1)
        sheet.autofilter(top, 0, top + len(table), table.shape[1] - 1)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)

    def style(self, **properties: Any) -> Any:
        return self.file.add_format(properties)

    def _add_column(self, sheet: Worksheet, top: int, place: int, values: pd.Series) -> None:
        """The cells take their format from the column, which is quicker than one each."""
        kind, title = COLUMNS[values.name].kind, heading(values.name, self.language)
        sheet.write_string(top, place, title, self.style(**HEADING, text_wrap=True))
        if kind.is_number:
            numbers = values.to_numpy(float, na_value=np.nan)
            rows = np.flatnonzero(np.isfinite(numbers))
            numbers = numbers[rows].round(6)
            if kind == Kind.QUANTITY and (numbers == np.rint(numbers)).all():
                kind = Kind.WHOLE
            for row, number in zip((rows + top + 1).tolist(), numbers.tolist(), strict=True):
                sheet.write_number(row, place, number)
            longest = len(f"{np.abs(numbers).max(initial=0):,.2f}")
        else:
            texts = show_texts(values, kind, self.language)
            write_texts(sheet, top + 1, place, texts.tolist())
            longest = int(texts.str.len().to_numpy().max(initial=0))
        on_two_lines = max(len(title) // 2 + 2, *map(len, title.split()))
        width = min(max(longest + 2, on_two_lines + _FILTER_BUTTON), _WIDEST)
        number_format = NUMBER_FORMATS.get(kind, "@" if kind == Kind.TEXT else "General")
        sheet.set_column(place, place, width, self.style(num_format=number_format))


def write_texts(sheet: Worksheet, first_row: int, column: int, texts: Iterable[str]) -> None:
    """Write down a column. No text becomes a formula, a link or a number."""
    for row, text in enumerate(texts, first_row):
        if text.startswith("<r>"):  # XlsxWriter would take it for its own XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        elif text:
            sheet.write_string(row, column, text)
