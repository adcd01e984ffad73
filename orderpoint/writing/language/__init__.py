"""The language of a report or a workbook.

The source speaks English. A translation is a folder of TOML files beside this one, whose keys are
the English texts; a text that it lacks stays English.
"""

import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd

from experiments.notes import SEPARATOR, Note

__all__ = ["LANGUAGES", "Language"]

# The values of a note that are Orderpoint's own words. Any other may be a user's text.
_WORD_VALUES = frozenset({"period", "order"})
_DATE_VALUES = frozenset({"today", "start", "until"})
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_PLACE = re.compile(r"(?P<file>.*), row (?P<row>\d+)")


@dataclass(frozen=True)
class Language(Formatter):
    """Texts, numbers and dates as a reader of one language expects them.

    >>> LANGUAGES["fr"].say("{count:,} items", count=12), LANGUAGES["fr"].format("{:.1f}", 2.5)
    ('12 articles', '2,5')
    """

    code: str
    decimal_mark: str = "."
    thousands_mark: str = ","
    percent_sign: str = "%"
    singular_counts: tuple[int, ...] = (1,)
    separator: str = SEPARATOR
    date_format: str = "{0.day} {0:%b %Y}"
    month_format: str = "{0:%b %Y}"

    @cached_property
    def translations(self) -> dict[str, str]:
        folder = files(__package__) / self.code
        entries = folder.iterdir() if folder.is_dir() else ()
        tables = (tomllib.loads(f.read_text("utf-8")) for f in entries if f.name.endswith(".toml"))
        return {english: text for table in tables for english, text in table.items()}

    def text(self, english: str) -> str:
        """The translation, with any `{places}` left unfilled."""
        return self.translations.get(english, english)

    def say(self, template: str, /, **values: object) -> str:
        return self.vformat(self.text(template), (), values)

    def count(self, count: float, one: str, many: str) -> str:
        """`one` or `many`, with the number in its `{count}` place."""
        return self.say(one if count in self.singular_counts else many, count=int(count))

    def note(self, note: Note) -> str:
        values = {name: self._value(name, value) for name, value in note.values.items()}
        return self.say(note.template, **values)

    def phrases(self, joined: str) -> str:
        """A cell of the `notes` or `drivers` column."""
        return self.separator.join(map(self.text, joined.split(SEPARATOR)))

    def date(self, day: np.datetime64 | pd.Timestamp) -> str:
        return self.date_format.format(pd.Timestamp(day))

    def month(self, day: np.datetime64 | pd.Timestamp) -> str:
        return self.month_format.format(pd.Timestamp(day))

    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        if not isinstance(value, int | float | np.number):
            return text
        marks = {".": self.decimal_mark, ",": self.thousands_mark, "%": self.percent_sign}
        return "".join(marks.get(letter, letter) for letter in text)

    def _value(self, name: str, value: object) -> object:
        if name in _WORD_VALUES:
            return self.text(str(value))
        if name == "place" and (place := _PLACE.fullmatch(str(value))):
            return self.say("{file}, row {row}", **place.groupdict())
        is_date = name in _DATE_VALUES and _DATE.fullmatch(str(value))
        return self.date(np.datetime64(str(value))) if is_date else value


LANGUAGES = {
    "en": Language("en"),
    "fr": Language(
        "fr",
        decimal_mark=",",
        thousands_mark="\N{NARROW NO-BREAK SPACE}",
        percent_sign="\N{NO-BREAK SPACE}%",
        singular_counts=(0, 1),
        separator="\N{NO-BREAK SPACE}; ",
        date_format="{0:%d/%m/%Y}",
        month_format="{0:%m/%Y}",
    ),
}
