"""The same part in several stores is several items, named STORE_PART."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from orderpoint.reading.cells.codes import JOINER, as_index, join_columns, pair_codes, read_codes
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted


def name_items(
    tables: Sequence[Table], context: Context, *, has_depots: bool = False
) -> tuple[list[Column], pd.DataFrame | None]:
    """Each table's item codes; and, if stores are part of them, the store and part of every code.

    A depot will hold its stores' parts too, so with depots they always are.
    """
    parts = [read_codes(table.having("item")) for table in tables]
    if not all("store" in table for table in tables):
        return parts, None
    stores = [read_codes(table.having("store")) for table in tables]
    pairs = pd.concat(map(_pairs, stores, parts)).drop_duplicates()
    shared = pairs["part"][pairs["part"].duplicated()].nunique()
    if context.options.stores == "separate":
        context.decide("form of the item codes", "STORE_PART" if shared or has_depots else "PART")
    if not (shared or has_depots):
        return parts, None
    values = {"count": shared, "column": quoted(stores[0].name)}
    if context.options.stores == "merge":
        context.tell("Parts summed over the stores in {column}: {count:,}.", **values)
        return parts, None
    codes = pairs["store"] + JOINER + pairs["part"]
    (context.record if has_depots else context.tell)(
        "Parts in several stores of {column}: {count:,}. Each store's part is an item, "
        "such as {example}. --stores merge sums them.",
        **values,
        example=quoted(codes.iloc[0]),
    )
    joined = [join_columns(pair, JOINER) for pair in zip(stores, parts, strict=True)]
    return joined, pairs.set_axis(pd.Index(codes, name="item"))


def _pairs(store: Column, part: Column) -> pd.DataFrame:
    stores, parts = np.divmod(pd.unique(pair_codes(store, part)), len(part.values))
    return pd.DataFrame({"store": as_index(store.text)[stores], "part": as_index(part.text)[parts]})
