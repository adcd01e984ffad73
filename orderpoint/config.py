"""Settings from a TOML file, with flags and keywords on top."""

import codecs
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, overload

from pydantic import ValidationError

from experiments.settings import ClusterSettings, Section
from forecasting.errors import InputError
from orderpoint.reading.files.code_pages import decode_western
from orderpoint.reading.options import ReadingOptions
from orderpoint.writing.options import WritingOptions

FORMAT_VERSION = 1

_TARGETS = frozenset({"service_level", "fill_rate", "budget", "catalogue_fill_rate"})
_MAX_BYTES = 2**20

Config = str | os.PathLike[str] | None
Values = Mapping[str, Any]
A = TypeVar("A", bound=Section)
B = TypeVar("B", bound=Section)
C = TypeVar("C", bound=Section)
D = TypeVar("D", bound=Section)
E = TypeVar("E", bound=Section)


@overload
def load_settings(config: Config, overrides: Values, a: type[A], /) -> tuple[A]: ...
@overload
def load_settings(config: Config, overrides: Values, a: type[A], b: type[B], /) -> tuple[A, B]: ...
@overload
def load_settings(
    config: Config, overrides: Values, a: type[A], b: type[B], c: type[C], /
) -> tuple[A, B, C]: ...
@overload
def load_settings(
    config: Config, overrides: Values, a: type[A], b: type[B], c: type[C], d: type[D], /
) -> tuple[A, B, C, D]: ...
@overload
def load_settings(
    config: Config, overrides: Values, a: type[A], b: type[B], c: type[C], d: type[D], e: type[E], /
) -> tuple[A, B, C, D, E]: ...
def load_settings(
    config: Config, overrides: Values, /, *sections: type[Section]
) -> tuple[Section, ...]:
    """One instance of each section, from the file `config` and the `overrides` that beat it.

    An override of None is not given. The file may also hold the settings of other commands.
    """
    given = {
        name: os.fspath(value) if isinstance(value, os.PathLike) else value
        for name, value in overrides.items()
        if value is not None
    }
    _refuse_unknown(given, _names(sections), "")
    stored = {} if config is None else _read_file(Path(config))
    if stored.keys() - _names(sections):
        _refuse_unknown(stored, _names(_all_sections()), f"{config}: ")
    if _TARGETS & given.keys():
        stored = {name: value for name, value in stored.items() if name not in _TARGETS}
    return tuple(_build(section, stored, given, config) for section in sections)


def _all_sections() -> list[type[Section]]:
    """Every group of settings that a file may hold. Some of their modules are slow to load."""
    from experiments.backtesting.settings import BacktestSettings
    from experiments.forecast import ForecastSettings
    from experiments.simulation_settings import SimulationSettings
    from experiments.tracking.store import TrackingSettings
    from experiments.training.settings import TrainSettings

    return [
        BacktestSettings,
        ClusterSettings,
        ForecastSettings,
        ReadingOptions,
        SimulationSettings,
        TrackingSettings,
        TrainSettings,
        WritingOptions,
    ]


def _names(sections: Iterable[type[Section]]) -> list[str]:
    return sorted({name for section in sections for name in section.model_fields})


def _refuse_unknown(values: Values, known: list[str], place: str) -> None:
    for name, value in values.items():
        if name in known:
            continue
        if isinstance(value, dict) and any(_key(inner) in known for inner in value):
            remedy = f"Put its settings at the top of the file, without [{name}]."
        elif close := get_close_matches(name, known, n=1):
            remedy = f"Did you mean '{close[0]}'?"
        else:
            remedy = f"The settings are: {', '.join(known)}."
        raise InputError(f"{place}'{name}' is not a setting. {remedy}")


def _key(name: str) -> str:
    return name.strip().lower().replace("-", "_")


def _read_file(path: Path) -> dict[str, Any]:
    text = _read_text(path)
    try:
        written = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip()[:80] if found else ""
        raise InputError(
            f"{path} is not valid TOML: {error}{line and f': {line}'}. Write each setting once, "
            'text in straight quotes and numbers with a point: lead_time = "3m", fill_rate = 0.95'
        ) from None
    stored: dict[str, Any] = {}
    for name, value in written.items():
        if _key(name) in stored:
            raise InputError(f"{path}: '{name}' is set twice. Keep one.")
        stored[_key(name)] = value
    version = stored.pop("version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"{path} has version = {version}, and this Orderpoint reads version {FORMAT_VERSION}. "
            "If a newer Orderpoint wrote it, upgrade."
        )
    return stored


def _read_text(path: Path) -> str:
    """The file as Notepad or PowerShell may have saved it."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"The settings file {path} cannot be read: {error.strerror}.") from None
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path} is over 1 MB, too large for a settings file. Check --config.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        text = decode_western(data.removeprefix(codecs.BOM_UTF8))
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")


def _build(section: type[Section], stored: Values, given: Values, config: Config) -> Section:
    fields = section.model_fields
    values = {name: value for name, value in {**stored, **given}.items() if name in fields}
    built = _validate(section, values, given, config)
    # A flag such as --column adds to the file's table instead of wiping it out.
    tables = {
        name: stored[name] | (values[name] if isinstance(values[name], dict) else entries)
        for name, entries in built
        if name in given and isinstance(entries, dict) and isinstance(stored.get(name), dict)
    }
    return _validate(section, values | tables, {}, config) if tables else built


def _validate(section: type[Section], values: Values, given: Values, config: Config) -> Section:
    def place(name: str) -> str:
        return f"--{name.replace('_', '-')}" if name in given else f"{config}: {name} ="

    for name, value in values.items():
        # pydantic would take true for the number 1.
        if isinstance(value, bool) and "bool" not in str(section.model_fields[name].annotation):
            raise InputError(f"{place(name)} {str(value).lower()}: this setting is not a switch.")
    try:
        return section.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not problem["loc"]:
        raise InputError(f"{reason}.")
    name = str(problem["loc"][0])
    if name not in values:
        raise InputError(f"--{name.replace('_', '-')} is needed.")
    if problem["type"] == "missing":
        reason = "it needs more values"
    elif problem["type"] == "less_than" and problem.get("ctx") == {"lt": 1}:
        reason += " (95% is written 0.95)"
    raise InputError(f"{place(name)} {values[name]!r}: {reason}.")
