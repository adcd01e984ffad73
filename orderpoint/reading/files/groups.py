"""Reports in which each item is a heading above its lines, as QuickBooks prints them."""

import numpy as np
import pandas as pd
import pyarrow as pa

from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context
from orderpoint.reading.headers.schemas import DATE_ROLES, QUANTITY_ROLES
from orderpoint.reading.vocabulary.terms import TOTAL


def items_from_group_headings(table: Table, context: Context) -> Table:
    """The lines alone, each with the heading above it as its item; else the table as it was."""
    dates, amounts = table.having(*DATE_ROLES), table.having("base_quantity", *QUANTITY_ROLES)
    if not dates or not amounts or "item" in table.layout.settled:
        return table
    if "item" in table and not table["item"].distinct.empty().any():
        return table
    filled = np.array([~column.spread(column.empty()) for column in table.columns])
    counted = np.any([~column.spread(column.empty()) for column in amounts], axis=0)
    dated = dates[0].distinct.spread(
        dates[0].distinct.matches(r"\d") & ~dates[0].distinct.matches(rf"^{TOTAL}\b")
    )
    lines = dated & (filled.sum(axis=0) > 1)
    if "item" in table and (lines & filled[table.layout.roles["item"][0]]).any():
        return table
    labels = {
        row: table.columns[filled[:, row].argmax()].cell(int(row))
        for row in np.flatnonzero((filled.sum(axis=0) == 1) & ~counted)
    }
    names = pd.Series(labels, dtype=object)
    names = (
        names[~names.str.contains(rf"(?i)^(?:{TOTAL})(?:$|\s)")].reindex(range(len(table))).ffill()
    )
    if not lines.any() or names[lines].isna().any():
        return table
    # Any other row that has a quantity must be a total, or a line would be lost unseen.
    texts = [c.distinct for c in table.columns if not c.is_numeric]
    totals = np.any([c.spread(c.matches(rf"^{TOTAL}\b")) for c in texts], axis=0)
    dropped = ~lines & (totals | ~counted)
    table = table.without(dropped)
    codes = pa.array(names[~dropped], pa.string(), from_pandas=True)
    context.tell(
        "{file}: the headings above groups of lines were read as items: {count:,}.",
        file=table.name,
        count=len(codes.unique()),
    )
    if "item" in table:
        table.layout.give("ignore", table.layout.withdraw("item"), "holds the headings of groups")
    item = Column.from_arrow("(group heading)", table.places, codes, coded=True)
    return table.with_column("item", item, "heading above each group of lines")
