"""Past orders, read without a demand history."""

import pandas as pd

from experiments.notes import Note
from orderpoint.reading.cells.codes import as_index, read_codes
from orderpoint.reading.context import Context
from orderpoint.reading.files.containers import open_table
from orderpoint.reading.files.sources import Source
from orderpoint.reading.headers import schemas
from orderpoint.reading.headers.mapping import report_unused
from orderpoint.reading.options import ReadingOptions
from orderpoint.reading.roles.guard import warn_of_unused
from orderpoint.reading.side_tables.item_index import ItemIndex
from orderpoint.reading.side_tables.purchasing import read_receipts
from orderpoint.reading.side_tables.spellings import unify_spellings


def read_receipts_alone(source: Source, options: ReadingOptions) -> tuple[pd.DataFrame, list[Note]]:
    """The receipts, whose own items stand in for the catalogue, and the notes on reading them."""
    context = Context(options, schemas.RECEIPTS)
    table = open_table(source, schemas.RECEIPTS, context)
    report_unused(context, [schemas.RECEIPTS])
    items = as_index(read_codes(table.having("item")).text) if "item" in table else pd.Index([])
    receipts = read_receipts(table, ItemIndex(items.unique()), context)
    unify_spellings([receipts], context)
    warn_of_unused(context, ())
    return receipts, context.notes
