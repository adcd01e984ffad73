"""The numbers of an items table, in the units that a plan uses and within their ranges."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from forecasting.calendar import DAYS_PER_YEAR
from forecasting.distributions import Floats
from forecasting.errors import InputError
from orderpoint.reading import limits
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import quoted
from orderpoint.reading.headers.names import days_in_unit
from orderpoint.reading.headers.schemas import ITEM_ROLES
from orderpoint.reading.side_tables.prices import read_holding_cost, read_price
from orderpoint.reading.units import UNIT_COLUMNS

DURATIONS = ("lead_time", "lead_time_std", "review_period", "transit")
RATES = ("holding_cost", "production_rate")
_CHANCES = ("service_level", "fill_rate")
_ZERO_MEANS_NONE = ("pack_size", "review_period", "production_rate")
_LEAST_PERCENTAGE = 50


def canonical_name(role: str) -> str:
    return f"{role}_days" if role in DURATIONS else f"{role}_per_year" if role in RATES else role


CANONICAL = (*map(canonical_name, ITEM_ROLES), "no_order", "replaced_by")
WORKING = ("reserved", "replaces", *UNIT_COLUMNS)
"""Columns of the items that the reading needs, and a job does not."""


def read_item_number(role: str, numbers: NumberReader) -> Floats:
    table = numbers.table
    if role in _CHANCES:
        return _read_chance(role, numbers)
    if role in DURATIONS:
        values = _read_duration(role, numbers)
        too_long = values > limits.YEARS_AHEAD * DAYS_PER_YEAR
        table.refuse(role, too_long, f"is over {limits.YEARS_AHEAD} years. Check its unit")
    else:
        read = {"unit_cost": read_price, "holding_cost": read_holding_cost}.get(role)
        values = read(numbers) if read else numbers.read(table[role])
        if role in RATES and not np.isnan(values).all():
            values = values * (DAYS_PER_YEAR / _unit_days(table, role))
    if role in table:
        table.refuse(role, values < 0, "is negative. Give 0 or more")
    return np.where(values == 0, np.nan, values) if role in _ZERO_MEANS_NONE else values


def _unit_days(table: Table, role: str) -> float:
    if role in table.layout.unit_days:
        return table.layout.unit_days[role]
    name = table[role].name
    first, *others = (
        f"{role}_{unit}s" if role in DURATIONS else f"{role}_per_{unit}"
        for unit in (("day", "week", "month") if role in DURATIONS else ("year", "month", "week"))
    )
    raise InputError(
        f"{table.name}: column {quoted(name)} does not say its unit of time. Put the unit in the "
        f'heading, or use --column "{first}={name}" (or {" or ".join(others)}).'
    )


def _read_duration(role: str, numbers: NumberReader) -> Floats:
    """In days. A cell such as `3 weeks` has its own unit; the others have the heading's."""
    column = numbers.table[role]
    if pa.types.is_duration(column.values.type):
        return numbers.read(column)
    own_unit = np.full(len(column), np.nan)
    if not column.is_numeric and column.matches(r"\d\s*\pL").any():
        column, own_unit = _split_units(column)
    amounts = numbers.read(column)
    if (np.isnan(own_unit) & (np.abs(amounts) > 0)).any():
        numbers.table.refuse(role, amounts < 0, "is negative. Give 0 or more")
        return amounts * np.where(np.isnan(own_unit), _unit_days(numbers.table, role), own_unit)
    return amounts * np.nan_to_num(own_unit)


def _split_units(column: Column) -> tuple[Column, Floats]:
    coded = column.text.dictionary_encode()
    amounts, units = [], []
    for text in coded.dictionary.to_pylist():
        parts = re.fullmatch(r"(.*\d)\s*(\D+)", text)
        days = days_in_unit(parts[2]) if parts else None
        amounts.append(parts[1] if parts and days else text)
        units.append(days or np.nan)
    bare = replace(column, values=pc.take(pa.array(amounts), coded.indices))
    return bare, column.spread(np.array(units)[coded.indices.to_numpy()])


def _read_chance(role: str, numbers: NumberReader) -> Floats:
    table = numbers.table
    values = numbers.read(table[role], percent=True)
    percentages = (values >= _LEAST_PERCENTAGE) & (values < 100)
    if percentages.any() and "%" not in table[role].name:
        numbers.context.tell(
            "{file}: values in {column} read as percentages: {count:,}.",
            file=table.name,
            count=int(percentages.sum()),
            column=quoted(table[role].name),
        )
    values = np.where(percentages, values / 100, values)
    table.refuse(
        role,
        (values <= 0) | (values >= 1),
        "must be above 0 and below 1, like 0.95 or 95%. Leave it empty for the default",
    )
    return values
