"""The settings that say how to read a table where the table does not say it itself."""

import codecs
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from experiments.settings import Group, Notation, Section, Setting
from experiments.settings.values import Name
from forecasting.calendar import Period
from orderpoint.reading import limits

DateOrder = Literal["day-first", "month-first", "year-first"]
DecimalMark = Literal["point", "comma"]
Movement = Literal["issue", "return", "receipt", "removal", "ignore"]
Status = Literal["open", "closed", "cancelled", "active", "discontinued", "blocked", "non-stock"]

DATABASE_PREFIX = "db:"
PASSWORD_VARIABLE = "ORDERPOINT_DATABASE_PASSWORD"

_SPELLINGS = {".": "point", ",": "comma"}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}


def _joined(headers: Any) -> Any:
    return "+".join(map(str, headers)) if isinstance(headers, list | tuple) else headers


Headers = Annotated[str, BeforeValidator(_joined), Notation("NAME", "str | Sequence[str]")]


class ReadingOptions(Section):
    """How to read the input tables. Ordinary files need none of these."""

    today: Annotated[
        date | None,
        Setting("The day of the plan. Default: the day after the history.", Group.HISTORY),
    ] = None
    period: Annotated[
        Period | None,
        Setting("day, week, month, quarter or year. Default: from the dates.", Group.HISTORY),
    ] = None
    sheet: Annotated[
        Name | None,
        Setting("The workbook's sheet. For another table, write book.xlsx#Sheet.", Group.FILES),
    ] = None
    blank: Annotated[
        Literal["zero", "unknown"] | None,
        Setting(
            "What an empty quantity means. Default: unknown if zeros are written.", Group.HISTORY
        ),
    ] = None
    column: Annotated[
        dict[str, Headers],
        Notation("ROLE=NAME"),
        Setting(
            "What a column holds: item=Ref, item=Store+Product, lead_time_weeks=Delay.", Group.FILES
        ),
    ] = Field(default_factory=dict)
    movement: Annotated[
        dict[str, Movement],
        Notation("TYPE=KIND"),
        Setting(
            "What a movement type means: issue, return, receipt, removal or ignore.", Group.LEDGER
        ),
    ] = Field(default_factory=dict)
    status: Annotated[
        dict[str, Status],
        Notation("CODE=MEANING"),
        Setting("What the status of an order, a line or an item means.", Group.FILES),
    ] = Field(default_factory=dict)
    issue_sign: Annotated[
        Literal["positive", "negative"] | None,
        Setting("The sign of a ledger's issues: positive or negative.", Group.LEDGER),
    ] = None
    stores: Annotated[
        Literal["separate", "merge"],
        Setting("What to do with a part that is in several stores.", Group.LEDGER),
    ] = "separate"
    depot_demand: Annotated[
        Literal["customers", "shipments", "both"] | None,
        Setting(
            "With --network: what the demand on record for a depot is: that of its own customers, "
            "its shipments to its stores, or both. Default: judged by its size.",
            Group.HISTORY,
        ),
    ] = None
    partial_periods: Annotated[
        Literal["drop", "keep"],
        Setting("What to do with a first or last period that is cut short.", Group.HISTORY),
    ] = "drop"
    date_order: Annotated[
        DateOrder | None,
        Setting("Settles 01/02/24: day-first, month-first or year-first.", Group.FILES),
    ] = None
    decimal: Annotated[
        DecimalMark | None, Setting("The decimal mark, which settles 1,234.", Group.FILES)
    ] = None
    separator: Annotated[
        str | None,
        Notation("CHAR"),
        Setting("What separates the cells of a text file.", Group.FILES),
    ] = None
    encoding: Annotated[
        str | None,
        Notation("NAME"),
        Setting("The encoding of a text file that is not Unicode.", Group.FILES),
    ] = None
    database: Annotated[
        str | None,
        Notation("URL"),
        Setting(
            "The SQLAlchemy URL for tables named db:NAME. Its password is read from "
            f"{PASSWORD_VARIABLE}.",
            Group.FILES,
        ),
    ] = None
    query: Annotated[
        dict[str, str],
        Notation("NAME=SQL"),
        Setting(
            "The query for db:NAME. One named like a table, such as items, is that table.",
            Group.FILES,
        ),
    ] = Field(default_factory=dict)
    expect: Annotated[
        dict[str, str],
        Notation("NAME=VALUE"),
        Setting(
            "Decisions to repeat, or else stop. check --save-settings writes them.", Group.FILES
        ),
    ] = Field(default_factory=dict)

    @field_validator("today", mode="before")
    @classmethod
    def _a_day(cls, given: Any) -> date | None:
        if given is None:
            return None
        text = str(given).strip()
        if text.lower() == "today":
            from orderpoint.reading import periods  # the options alone need no more than this

            return periods.real_date()
        try:
            day = datetime.fromisoformat(text).date()
        except ValueError:
            raise ValueError(
                "give a date by year, month and day, as 2024-03-31, or the word today"
            ) from None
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
        separator = given and _SEPARATORS.get(given.lower(), given)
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
