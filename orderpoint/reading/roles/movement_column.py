"""A column called Type may hold the type of product, and one called anything the movement."""

from orderpoint.reading.cells.contents import Contents
from orderpoint.reading.cells.meanings import UNKNOWN
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context
from orderpoint.reading.headers.names import abbreviates, key, words
from orderpoint.reading.headers.schemas import MOVEMENTS

_HINTS = frozenset(
    {"mov", "move", "movement", "mvt", "mouvement", "trans", "transaction", "txn", "trx", "debit"}
)


def find_movement_column(table: Table, cells: list[Contents], context: Context) -> None:
    layout = table.layout
    vague = layout.withdraw("kind")
    if not layout.wants("movement"):
        return
    glossary = table.glossary("movement", context.options)
    mapped = set(map(key, context.options.movement))
    candidates = [*vague, *layout.roles.get("document", ()), *layout.free]
    for position in candidates:
        hinted = position in vague or hints_at_movement(layout.header[position])
        if not cells[position].codes or (cells[position].column.is_numeric and not hinted):
            continue
        column = cells[position].column.distinct
        meanings = glossary.by_value(column)
        known = column.spread((meanings != UNKNOWN) & (meanings != "")).mean()
        issues = column.text.filter(meanings == "issue").to_pylist()
        if position in vague:
            sure = layout.schema == MOVEMENTS or known == 1 or any(len(c) > 1 for c in issues)
        else:
            sure = known > 0.5 and any(_is_telling(code, hinted) for code in issues)
        if sure or not mapped.isdisjoint(map(key, cells[position].codes)):
            if position in layout.roles.get("document", ()):
                layout.withdraw("document")
            layout.give("movement", [position], "contents")
            return


def hints_at_movement(heading: str) -> bool:
    return not _HINTS.isdisjoint(words(heading)) or abbreviates(heading, "movement")


def _is_telling(code: str, hinted: bool) -> bool:
    """Issue speaks for itself; 261 does only under a heading that hints at movements."""
    return code[1:2].isalpha() or (hinted and code.isdigit())
