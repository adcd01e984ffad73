"""Settings from a TOML file, with flags and keywords on top."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, cast, overload

from pydantic import ValidationError

from experiments.settings import PlanSettings, Section
from forecasting.errors import InputError
from orderpoint.jobs import JOBS, TABLES, Job
from orderpoint.reading.options import DATABASE_PREFIX, ReadingOptions
from orderpoint.reading.settings_file import read_settings_file, setting_name

_FILES = (*(table.name for table in TABLES), "previous", "out")
_NUMBER = re.compile(r"-?[\d.]+%?")

Config = str | os.PathLike[str] | None
Values = Mapping[str, Any]
A = TypeVar("A", bound=Section)
B = TypeVar("B", bound=Section)
C = TypeVar("C", bound=Section)


@dataclass(frozen=True)
class Arguments:
    """What a job was given. `arguments[PlanSettings]` is one section of its settings.

    Attributes:
        tables: Each of the job's input tables, or None.
        sources: The tables and the settings file, which no output may replace.
    """

    sections: Mapping[type[Section], Section]
    tables: dict[str, Any]
    sources: list[Any]

    def __getitem__(self, section: type[A]) -> A:
        return cast(A, self.sections[section])


def load_arguments(job: Job, config: Config, keywords: Values) -> Arguments:
    """Sort a call's keywords into tables and settings, which beat those of the file `config`."""
    tables = {table.name: keywords.get(table.name) for table in job.tables}
    overrides = {name: value for name, value in keywords.items() if name not in tables}
    sections = _load(config, overrides, job.sections, also_known=tables)
    by_type = dict(zip(job.sections, sections, strict=True))
    if isinstance(reading := by_type.get(ReadingOptions), ReadingOptions):
        queried = (name for name in reading.query if name in tables and tables[name] is None)
        tables |= {name: DATABASE_PREFIX + name for name in queried}
    return Arguments(by_type, tables, [*tables.values(), config])


@overload
def load_settings(config: Config, overrides: Values, a: type[A], /) -> tuple[A]: ...
@overload
def load_settings(config: Config, overrides: Values, a: type[A], b: type[B], /) -> tuple[A, B]: ...
@overload
def load_settings(
    config: Config, overrides: Values, a: type[A], b: type[B], c: type[C], /
) -> tuple[A, B, C]: ...
def load_settings(
    config: Config, overrides: Values, /, *sections: type[Section]
) -> tuple[Section, ...]:
    """One instance of each section, from the file `config` and the `overrides` that beat it.

    An override of None is not given. The file may also hold the settings of other commands.
    """
    return _load(config, overrides, sections)


def _load(
    config: Config,
    overrides: Values,
    sections: tuple[type[Section], ...],
    also_known: Iterable[str] = (),
) -> tuple[Section, ...]:
    given = {name: _plain(value) for name, value in overrides.items() if value is not None}
    _refuse_unknown(given, [*_names(sections), *also_known], "")
    stored = {} if config is None else read_settings_file(Path(config))
    every_section = [section for job in JOBS for section in job.sections]
    _refuse_unknown(stored, _names([*sections, *every_section]), f"{config}: ")
    if given.keys() & (targets := PlanSettings.target_names()):
        stored = {name: value for name, value in stored.items() if name not in targets}
    return tuple(_build(section, stored, given, config) for section in sections)


def _plain(value: Any) -> Any:
    """A path as text, and NumPy's True as Python's."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return bool(value) if type(value).__name__ == "bool" else value


def _names(sections: Iterable[type[Section]]) -> list[str]:
    return sorted({name for section in sections for name in section.model_fields})


def _refuse_unknown(values: Values, known: list[str], place: str) -> None:
    for name, value in values.items():
        if name in known:
            continue
        if isinstance(value, dict) and any(setting_name(inner) in known for inner in value):
            remedy = f"Put its settings at the top of the file, without [{name}]."
        elif name in _FILES and place:
            remedy = f"Files are not named in it: use --{name.replace('_', '-')}."
        elif close := get_close_matches(name, known, n=1):
            remedy = f"Did you mean '{close[0]}'?"
        else:
            remedy = f"The settings are: {', '.join(known)}."
        raise InputError(f"{place}'{name}' is not a setting. {remedy}")


def _build(section: type[Section], stored: Values, given: Values, config: Config) -> Section:
    fields = section.model_fields
    values = {name: value for name, value in {**stored, **given}.items() if name in fields}
    built = _validate(section, values, given, config)
    # A flag such as --column adds to the file's table instead of wiping it out.
    tables = {
        name: stored[name] | section.declarations()[name].type.tidy(values[name])
        for name, entries in built
        if name in given and isinstance(entries, dict) and isinstance(stored.get(name), dict)
    }
    return _validate(section, values | tables, {}, config) if tables else built


def _validate(section: type[Section], values: Values, given: Values, config: Config) -> Section:
    declared = section.declarations()

    def as_written(name: str) -> str:
        if name in given:
            return _as_flag(declared[name].flag, values[name])
        return f"{config}: {name} = {_as_text(values[name])}"

    for name, value in values.items():
        # pydantic would take true for the number 1.
        if isinstance(value, bool) and not declared[name].type.is_switch:
            raise InputError(f"{as_written(name)}: this setting is not a switch.")
    try:
        return section.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not problem["loc"]:
        raise InputError(f"{reason}.")
    name = str(problem["loc"][0])
    if name not in values:
        raise InputError(f"{declared[name].flag} is needed.")
    if problem["type"] == "missing":
        reason = "it needs more values"
    elif (
        problem["type"] == "less_than"
        and problem.get("ctx") == {"lt": 1}
        and "%" not in str(values[name])
    ):
        reason += " (95% is written 0.95)"
    raise InputError(f"{as_written(name)}: {reason}{'' if reason.endswith('.') else '.'}")


def _as_flag(flag: str, value: Any) -> str:
    if isinstance(value, list) and len(value) == 1:  # a flag that can be repeated, and was not
        value = value[0]
    if not isinstance(value, str | int | float | list):
        return flag
    return f"{flag} {value if _NUMBER.fullmatch(str(value)) else _as_text(value)}"


def _as_text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else repr(value)
