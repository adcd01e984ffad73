"""The settings that say how to read a table where the table does not say it itself."""

import codecs
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from experiments.settings import Section
from forecasting.calendar import Period
from orderpoint.reading import limits

DateOrder = Literal["day-first", "month-first", "year-first"]
DecimalMark = Literal["point", "comma"]
Movement = Literal["issue", "return", "receipt", "removal", "ignore"]

_SPELLINGS = {".": "point", ",": "comma"}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}


def _pairs(value: Any) -> Any:
    """A table, also when it is typed as `KEY=VALUE`, once or several times."""
    if isinstance(value, dict):
        return {
            str(key): "+".join(map(str, given)) if isinstance(given, list | tuple) else given
            for key, given in value.items()
        }
    pairs = {}
    for text in value if isinstance(value, list | tuple) else [value]:
        key, equals, given = str(text).partition("=")
        if not equals:
            raise ValueError(f"write '{text}' as two names with = between them")
        pairs[key.strip()] = given.strip()
    return pairs


class ReadingOptions(Section):
    """How to read the input tables. Ordinary files need none of these."""

    today: date | None = None
    period: Period | None = None
    sheet: Annotated[str, BeforeValidator(str)] | None = None
    blank: Literal["zero", "unknown"] | None = None
    column: Annotated[dict[str, str], BeforeValidator(_pairs)] = Field(default_factory=dict)
    movement: Annotated[dict[str, Movement], BeforeValidator(_pairs)] = Field(default_factory=dict)
    issue_sign: Literal["positive", "negative"] | None = None
    stores: Literal["separate", "merge"] = "separate"
    partial_periods: Literal["drop", "keep"] = "drop"
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    separator: str | None = None
    encoding: str | None = None

    @field_validator("today", mode="before")
    @classmethod
    def _a_day(cls, given: Any) -> date | None:
        if given is None:
            return None
        text = str(given).strip()
        if text.lower() == "today":
            from orderpoint.reading import periods  # loads numpy, which the options do not need

            return periods.real_date()
        try:
            day = datetime.fromisoformat(text).date()
        except ValueError:
            raise ValueError("give a date such as 2024-03-31, or the word today") from None
        if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
            raise ValueError(f"give a date between {limits.FIRST_YEAR} and {limits.LAST_YEAR}")
        return day

    @field_validator("decimal", mode="before")
    @classmethod
    def _named_mark(cls, mark: Any) -> Any:
        return _SPELLINGS.get(mark, mark) if isinstance(mark, str) else mark

    @field_validator("separator")
    @classmethod
    def _one_character(cls, given: str | None) -> str | None:
        separator = given and _SEPARATORS.get(given, given)
        if separator is not None and (
            len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0'
        ):
            raise ValueError("give one character, such as ; or the word tab")
        return separator

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            "a".encode(name)
        except (LookupError, UnicodeError):
            raise ValueError("give an encoding such as utf-8, utf-16, cp1252 or cp850") from None
        return codecs.lookup(name).name
