"""Past orders, read without a demand history."""

import pandas as pd

from experiments.notes import Note
from orderpoint.reading import schemas
from orderpoint.reading.catalogue import Catalogue
from orderpoint.reading.codes import as_index, read_codes
from orderpoint.reading.containers import open_table
from orderpoint.reading.context import Context
from orderpoint.reading.mapping import report_unused
from orderpoint.reading.options import ReadingOptions
from orderpoint.reading.purchasing import read_receipts
from orderpoint.reading.sources import Source


def read_receipts_alone(source: Source, options: ReadingOptions) -> tuple[pd.DataFrame, list[Note]]:
    """The receipts, whose own items stand in for the catalogue, and the notes on reading them."""
    context = Context(options)
    table = open_table(source, schemas.RECEIPTS, context)
    report_unused(context, [schemas.RECEIPTS])
    items = as_index(read_codes(table.having("item")).text) if "item" in table else pd.Index([])
    return read_receipts(table, Catalogue(items.unique()), context), context.notes
