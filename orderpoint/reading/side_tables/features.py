"""The columns of an items table that have no role, and describe the items to a model."""

from difflib import get_close_matches

from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.numbers import NumberReader
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted, some
from orderpoint.reading.headers.names import key, tells_hindsight
from orderpoint.reading.headers.schemas import ITEM_NUMBERS
from orderpoint.reading.headers.vocabulary import HINTS
from orderpoint.reading.side_tables.item_numbers import CANONICAL, canonical_name


def read_features(table: Table, numbers: NumberReader) -> dict[str, object]:
    context = numbers.context
    stores = table.having("store") if context.options.stores == "separate" else []
    rivals = {table.columns[p] for role in ITEM_NUMBERS for p in table.layout.rivals.get(role, ())}
    features: dict[str, object] = {}
    left_out = []
    for column in stores + table.others:
        _report_misspelling(column, table, context)
        if tells_hindsight(column.name) or column in rivals or column.name in CANONICAL:
            left_out.append(column.name)
        elif not column.empty().all():
            values = numbers.read_if_numbers(column)
            features[column.name] = column.strings() if values is None else values
    if features:
        context.record(
            "{file}: features of the items: {columns}.", file=table.name, columns=some(features, 12)
        )
    if left_out:
        context.tell(
            "{file}: not used, as they may sum up the history or today's state: {columns}.",
            file=table.name,
            columns=some(left_out, 12),
        )
    return features


def _report_misspelling(column: Column, table: Table, context: Context) -> None:
    absent = {key(canonical_name(r)): canonical_name(r) for r in ITEM_NUMBERS if r not in table}
    name = key(column.name)
    close = get_close_matches(name, absent, n=1, cutoff=0.8)
    close += [
        key(canonical_name(role))
        for role, hints in HINTS.items()
        if role not in table and any(hint in name for hint in hints.split())
    ]
    if close:
        context.warn(
            "{file}: column {column} was not read as {role}. "
            'If it is that, use --column "{role}={name}".',
            file=table.name,
            column=quoted(column.name),
            role=absent[close[0]],
            name=column.name,
        )
