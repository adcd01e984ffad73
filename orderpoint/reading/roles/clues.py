"""Roles that a table can do without, for columns whose headings are in no list."""

import re

from orderpoint.reading.cells.meanings import UNKNOWN, Glossary
from orderpoint.reading.headers.names import abbreviates, days_in_unit, names_money, words
from orderpoint.reading.headers.schemas import DATE_ROLES, ITEM_NUMBERS, STOCK_FIGURES
from orderpoint.reading.roles.inference import Inference, holds_items
from orderpoint.reading.vocabulary import terms

_MAY_BE_ABBREVIATED = (
    *("open_quantity", "received_quantity", "days_out_of_stock", *ITEM_NUMBERS, *STOCK_FIGURES),
)
_NO_STOCK = frozenset(f"{terms.HARMLESS} {terms.AMOUNTS} {terms.NEGATIONS}".split())
_SUCCESSOR = re.compile(r"\b(replacement|superseding|successor|remplacement|nachfolge)")


def take_loose_headings(inference: Inference) -> None:
    """An abbreviation of a name, or a longer heading with the one word that matters."""
    table, layout = inference.table, inference.table.layout
    for position in (p for p in layout.free if not layout.named(p)):
        heading, cells = layout.header[position], inference.cells[position]
        said = words(heading)
        roles = [r for r in _MAY_BE_ABBREVIATED if layout.wants(r) and abbreviates(heading, r)]
        if len(roles) == 1 and cells.numbers:
            inference.take(roles[0], position, "abbreviation")
            continue
        if table.having(*DATE_ROLES) or not _NO_STOCK.isdisjoint(
            said[:-1] if said[-1:] == ["no"] else said
        ):
            continue
        roles = [
            r for r, pattern in terms.STOCK_PATTERNS.items() if re.search(pattern, " ".join(said))
        ]
        counts = cells.numbers and not (
            cells.truths or names_money(heading) or days_in_unit(heading)
        )
        if len(roles) == 1 and counts and layout.wants(roles[0]):
            inference.take(roles[0], position, "a word of its heading", sure=False)
        elif (
            _SUCCESSOR.search(" ".join(said))
            and layout.wants("replaced_by")
            and holds_items(cells, table)
        ):
            inference.take("replaced_by", position, "a word of its heading", sure=False)


def take_telling_codes(inference: Inference) -> None:
    """Cells such as Obsolete, Void or KG speak for themselves."""
    table, layout = inference.table, inference.table.layout
    of_orders = layout.schema.name in ("open_orders", "future")
    telling = {
        "item_status": {"discontinued", "blocked", "non-stock"},
        "status": {"cancelled", "closed", "draft"} if of_orders else {"cancelled"},
    }
    for position in layout.free:
        cells = inference.cells[position]
        if not cells.words or not cells.codes:
            continue
        for role in (r for r in telling if r in layout.schema.roles and r not in layout.settled):
            said = cells.meanings(table.glossary(role, inference.context.options), exactly=True)
            if said.count(UNKNOWN) < len(said) / 2 and telling[role].intersection(said):
                inference.take(role, position, "contents")
                break
        else:
            units = cells.meanings(Glossary("unit"), exactly=True)
            spelt_out = any(len(code) > 1 for code in cells.codes) and not cells.truths
            if layout.wants("unit") and UNKNOWN not in units and spelt_out and len(units) > 1:
                inference.take("unit", position, "contents")
            elif layout.wants("debit_credit") and sorted(cells.codes) == ["H", "S"]:
                inference.take("debit_credit", position, "contents")
