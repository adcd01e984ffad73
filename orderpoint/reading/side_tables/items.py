"""The items table, whether it is a file of its own or stands beside the demand."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecasting.errors import InputError
from orderpoint.reading.cells.codes import as_index, positions_in, read_codes
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.dates import read_days
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted, some
from orderpoint.reading.headers.schemas import ITEM_NUMBERS, ITEM_TEXTS
from orderpoint.reading.side_tables.catalogue import Catalogue, needs_store
from orderpoint.reading.side_tables.features import read_features
from orderpoint.reading.side_tables.item_numbers import CANONICAL, canonical_name, read_item_number

FEATURES = ("supplier", "route", "unit_cost", "lead_time_days")
_STOCK = ("on_hand", "on_order", "backorders", "current_min", "current_max")


def read_items(table: Table, catalogue: Catalogue, context: Context) -> pd.DataFrame:
    """The items table by code, which may hold items that the demand does not."""
    if not len(table):
        raise InputError(f"{table.name} has a header but no items.")
    codes = catalogue.codes_of(table)
    items = read_attributes(table, codes, context)
    if catalogue.names_parts(codes):
        if items.columns.isin(_STOCK).any():
            raise InputError(needs_store(table))
        rows, in_stores = catalogue.in_every_store(items.index)
        items = items.iloc[rows].set_axis(in_stores)
    joined = positions_in(catalogue.items, items.index) >= 0
    unlisted = catalogue.items[positions_in(items.index, catalogue.items) < 0]
    if len(unlisted):
        catalogue.report_near_miss(table, items.index[~joined], unlisted, not joined.any(), context)
        context.warn(
            "Items with a history that are not in {file}: {count:,} ({examples}).",
            count=len(unlisted),
            file=table.name,
            examples=some(unlisted),
        )
    if not joined.any():
        raise InputError(
            f"None of the item codes in {table.name} ({some(items.index)}) is in the demand "
            f"history ({some(catalogue.items)}). If another column holds them, name it with "
            "--column items.item=NAME."
        )
    return items


def read_attributes(table: Table, codes: Column, context: Context) -> pd.DataFrame:
    """One row an item: the known columns under their canonical names, and then the features."""
    numbers = NumberReader(table, context)
    columns: dict[str, object] = {
        role: read_codes(table.having(role)).strings() for role in ITEM_TEXTS if role in table
    }
    if "introduced" in table:
        columns["introduced"] = read_days(table["introduced"], context).by_row
    for role in ITEM_NUMBERS:
        if role in table:
            columns[canonical_name(role)] = read_item_number(role, numbers)
    index = as_index(codes.text)[codes.positions]
    rows = pd.DataFrame(columns | read_features(table, numbers), index=pd.RangeIndex(len(table)))
    return _owe_negative_stock(_one_row_each(rows.set_axis(index), table, context), context)


def merge_attributes(tables: Sequence[pd.DataFrame], items: pd.Index) -> pd.DataFrame:
    """A row for each of `items`. Where tables disagree, the later one wins."""
    merged = pd.DataFrame(index=pd.RangeIndex(len(items)))
    for table in tables:
        rows = table.reset_index(drop=True).reindex(positions_in(table.index, items))
        for name, cells in rows.reset_index(drop=True).items():
            alike = name in merged and merged[name].dtype == cells.dtype
            merged[name] = cells.fillna(merged[name]) if alike else cells
    return merged.set_axis(items)


def _one_row_each(rows: pd.DataFrame, table: Table, context: Context) -> pd.DataFrame:
    """An item may be listed again if the rows agree on everything that a plan depends on."""
    repeated = rows.index.duplicated(keep=False)
    if not repeated.any() or rows.columns.empty:
        return rows[~rows.index.duplicated()]
    merging = "store" in table and context.options.stores == "merge"
    summed = [name for name in _STOCK if merging and name in rows]
    binding = [name for name in CANONICAL if name in rows and name not in ("description", *summed)]
    groups = rows[repeated].groupby(level=0, sort=False)
    for name in binding:
        if (differing := groups[name].nunique() > 1).any():
            code = differing.idxmax()
            first, *_, last = np.flatnonzero(rows.index == code).tolist()
            remedy = "use --stores merge" if "store" in table and not merging else "keep one row"
            raise InputError(
                f"Item {quoted(code)} is listed more than once with different {name}: "
                f"{table.places(first)} and {table.places(last)}. Make them agree, or {remedy}."
            )
    single = groups.first()
    single[summed] = groups[summed].sum(min_count=1)
    if not table.periods:
        context.tell(
            "{file}: items listed more than once: {count:,} ({examples}).",
            file=table.name,
            count=len(single),
            examples=some(single.index),
        )
    return pd.concat([rows[~repeated], single])


def _owe_negative_stock(items: pd.DataFrame, context: Context) -> pd.DataFrame:
    """Stock below zero was issued before it arrived, so it counts as owed."""
    if "on_hand" not in items or not (negative := items["on_hand"] < 0).any():
        return items
    context.warn(
        "Items whose negative stock was read as backorders: {count:,} ({examples}).",
        count=int(negative.sum()),
        examples=some(items.index[negative]),
    )
    owed = (-items["on_hand"]).where(negative)
    backorders = owed.add(items["backorders"], fill_value=0) if "backorders" in items else owed
    return items.assign(on_hand=items["on_hand"].clip(lower=0), backorders=backorders)
