"""The planner's overrides: `item, what, value, date, until, reason`."""

import numpy as np
import pandas as pd

from experiments.planning.overrides import WITHOUT_VALUE, What
from experiments.settings import LONGEST_HORIZON_YEARS
from forecasting.calendar import DAYS_PER_YEAR
from forecasting.distributions import Flags
from forecasting.errors import InputError
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.dates import read_days
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, some
from orderpoint.reading.headers.names import key
from orderpoint.reading.network.links import Links
from orderpoint.reading.roles.guard import mark
from orderpoint.reading.side_tables.item_index import ItemIndex

_HEADINGS = {
    "what": ("what", "quoi"),
    "value": ("value", "valeur"),
    "date": ("date",),
    "until": ("until", "jusqu'au", "fin"),
    "reason": ("reason", "motif", "raison"),
}
_IN_FRENCH = {
    What.AT_LEAST: ("au moins", "Maxi d'au moins", "plancher"),
    What.AT_MOST: ("au plus", "Maxi d'au plus", "plafond"),
    What.FIXED: ("fixe", "Maxi imposé"),
    What.NO_ORDER: ("ne pas commander",),
    What.DEMAND: ("demande", "Demande corrigée"),
    What.EXTRA_DEMAND: ("demande en plus",),
    What.FORECAST: ("prévision", "Prévision par période"),
    What.LEAD_TIME: ("délai (jours)",),
}
_KINDS = {key(name): what.value for what in What for name in (what, *_IN_FRENCH[what])}
_OF_DEMAND = (What.DEMAND, What.EXTRA_DEMAND, What.FORECAST)
_LARGEST = 1e12


def read_overrides(
    table: Table, catalogue: ItemIndex, links: Links | None, context: Context
) -> pd.DataFrame:
    """An override that names a part holds in every store that has it.

    A quantity of demand would then count several times, and is refused. A lead time is the
    supplier's, and leaves transit times alone.
    """
    columns, n_rows = _columns(table, context), len(table)

    def refuse(name: str, faulty: Flags, fault: str) -> None:
        if faulty.any():
            place = table.describe(columns.get(name, columns["what"]), int(faulty.argmax()))
            raise InputError(f"{place} {fault}.")

    what = columns["what"].strings().fillna("").map(key).map(_KINDS)
    refuse("what", what.isna().to_numpy(), f"is no override. Write one of {', '.join(What)}")
    what, value = what.to_numpy(str), np.full(n_rows, np.nan)
    if "value" in columns:
        value = NumberReader(table, context).read(columns["value"])
    dated = [columns[name] for name in ("date", "until") if name in columns]
    date, until = (
        read_days(columns[name], context, beside=dated, far=name == "until").by_row
        if name in columns and n_rows
        else np.full(n_rows, np.datetime64("NaT"), "datetime64[D]")
        for name in ("date", "until")
    )
    refuse("value", np.isnan(value) & ~np.isin(what, WITHOUT_VALUE), "needs a value. Fill it in")
    refuse("value", (value < 0) | (value > _LARGEST), "must be from 0 to a million million")
    too_long = (what == What.LEAD_TIME) & (value > LONGEST_HORIZON_YEARS * DAYS_PER_YEAR)
    refuse("value", too_long, f"is over {LONGEST_HORIZON_YEARS} years. Give the lead time in days")
    undated = (what == What.DEMAND) & np.isnat(date)
    refuse("date", undated, "needs a date in the period that it corrects")
    refuse("until", until < date, "is before the override's date. Correct one of the two")
    lines = pd.DataFrame(
        {
            "what": what,
            "value": np.where(what == What.NO_ORDER, np.nan, value),
            "date": date,
            "until": until,
            "reason": columns["reason"].strings().fillna("") if "reason" in columns else "",
        }
    )
    if not n_rows:
        return lines.assign(item="")
    rows, positions = catalogue.join(table, context, every_store=True)
    repeated = (np.bincount(rows, minlength=n_rows) > 1) & np.isin(what, _OF_DEMAND) & (value > 0)
    refuse("value", repeated, "would count in every store that has the part. Add a store column")
    lines = lines.iloc[rows].assign(item=catalogue.items[positions])
    by_part = catalogue.names_parts(catalogue.codes_of(table))
    if by_part and links is not None and catalogue.places is not None:
        supplied = links.with_depots(catalogue.places).query("supplied_by != ''").index
        lines = lines[~(lines["item"].isin(supplied) & (lines["what"] == What.LEAD_TIME))]
    return lines.reset_index(drop=True)


def _columns(table: Table, context: Context) -> dict[str, Column]:
    roles = {key(heading): role for role, headings in _HEADINGS.items() for heading in headings}
    columns = {roles[key(each.name)]: each for each in table.others if key(each.name) in roles}
    if "what" not in columns:
        raise InputError(
            f"{table.name} has no what column. Overrides are a table of item, what, value, date, "
            "until and reason."
        )
    for role, column in columns.items():
        mark(column, table, context, role, "heading")
    # One of them may be the end of an override, under a name that is not known.
    if unused := [each.name for each in table.others if key(each.name) not in roles]:
        context.warn("{file}: not used: {columns}.", file=table.name, columns=some(unused, 12))
    return columns
