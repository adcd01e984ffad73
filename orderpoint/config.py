"""Settings from a TOML file, with flags and keywords on top."""

import os
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, overload

from pydantic import ValidationError

from experiments.settings import ClusterSettings, Section
from forecasting.errors import InputError
from orderpoint.reading.options import ReadingOptions
from orderpoint.reading.settings_file import read_settings_file, setting_name
from orderpoint.writing.options import WritingOptions

_TARGETS = frozenset({"service_level", "fill_rate", "budget", "catalogue_fill_rate"})
_FILES = ("items", "open_orders", "future", "receipts", "price_breaks", "previous", "out")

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
    stored = {} if config is None else read_settings_file(Path(config))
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
        if isinstance(value, dict) and any(setting_name(inner) in known for inner in value):
            remedy = f"Put its settings at the top of the file, without [{name}]."
        elif name in _FILES and place:
            remedy = f"Files are named on the command line: --{name.replace('_', '-')}."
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
