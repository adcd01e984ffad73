"""The types of a ledger's lines: which column holds them, and what each means."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from forecasting.errors import InputError
from orderpoint.reading.cells.columns import Column
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted, some
from orderpoint.reading.headers.names import key, words
from orderpoint.reading.headers.schemas import MOVEMENTS

Kinds = NDArray[np.int8]

# A removal leaves the store without being demand. A transfer goes the way of its sign.
_TYPES = {
    "issue": """201 221 231 241 251 261 281 291 601, bs, s, out, iss, issue, issues,
        issued, goods issue,
        gi, sale, sales, shipment, consumption, usage, sortie, sorties, bon de sortie, vente,
        consommation, salida, venta, consumo, saida, venda, abgang, ausgang, warenausgang,
        entnahme, verbrauch, verkauf""",
    "return": """202 222 232 242 252 262 282 292 602 651 653, br, return, returns, customer return,
        sales return, retour, bon de retour, reintegration, devolucion, devolucao, ruckgabe,
        retoure""",
    "receipt": """101 105 123 162 501 521 531 552 561 701, brc, be, bte, e, in, receipt, receipts,
        received, goods receipt, gr, rcv, rcpt,
        purchase, opening, opening balance, opening stock, entree,
        entrees, reception, bon de reception, achat, stock initial, entrada, compra, recepcion,
        recebimento, zugang, eingang, wareneingang, einkauf, anfangsbestand""",
    "removal": """102 106 122 161 502 522 532 551 553 555 562 702, bts, scrap, supplier return,
        retour fournisseur, rebut, casse, verschrottung""",
    "transfer": """301 302 303 304 305 306 309 310 311 312 313 314 315 316 321 322 343 344 411 412
        641 642, transfer, adjustment, adj,
        transfert, ajustement, inventaire, regularisation, traspaso,
        transferencia, ajuste, umlagerung, umbuchung, inventur""",
}
KINDS = (*_TYPES, "ignore", "unknown")
_CODES = {
    key(code): kind
    for kind, names in _TYPES.items()
    for name in names.split(",")
    for code in (name.split() if name[0].isdigit() else [name])
}
_UNKNOWN = KINDS.index("unknown")
_MOST_TYPES = 60
_HINTS = frozenset(
    {"mov", "move", "movement", "mvt", "mouvement", "trans", "transaction", "txn", "trx", "debit"}
)


@dataclass(frozen=True)
class _Types:
    """A column's different cells, each with its position in KINDS and its number of lines."""

    column: Column
    names: NDArray[np.object_]
    kinds: Kinds
    lines: NDArray[np.intp]

    @classmethod
    def of(cls, column: Column, context: Context) -> Self:
        known = _CODES | {key(code): kind for code, kind in context.options.movement.items()}
        column = column.distinct
        names = np.array(column.text.to_pylist(), dtype=object)
        kinds = [KINDS.index(known.get(key(name), "unknown")) for name in names]
        lines = np.bincount(column.positions, minlength=len(names))
        return cls(column, names, np.array(kinds, dtype=np.int8), lines)

    @property
    def known_share(self) -> float:
        return self.lines[self.kinds != _UNKNOWN].sum() / self.lines.sum()


def read_kinds(table: Table, context: Context) -> Kinds | None:
    """Each line's position in KINDS; None if the table has no movement types."""
    if "movement" in table:
        types: _Types | None = _Types.of(table["movement"], context)
    else:
        types = _types_by_content(table, context)
    if types is None:
        return None
    _report(types, context)
    return types.column.spread(types.kinds)


def _types_by_content(table: Table, context: Context) -> _Types | None:
    """A column called Type may hold the type of product, and one called anything the movement."""
    if context.options.column.get("movement") == "":
        return None
    vague = table.having("kind")
    for column in vague + table.having("document") + table.others:
        hinted = column in vague or hints_at_movement(column.name)
        if (column.is_numeric and not hinted) or len(column.distinct.values) > _MOST_TYPES:
            continue
        types = _Types.of(column, context)
        issues = types.names[types.kinds == KINDS.index("issue")]
        mapped = not set(map(key, types.names)).isdisjoint(map(key, context.options.movement))
        if column in vague:
            for_sure = table.layout.schema == MOVEMENTS or types.known_share == 1
            if for_sure or mapped or any(len(name) > 1 for name in issues):
                return types
        elif mapped or (types.known_share > 0.5 and any(_is_telling(n, hinted) for n in issues)):
            return types
    return None


def _is_telling(code: str, hinted: bool) -> bool:
    """Issue speaks for itself; 261 does only under a heading that hints at movements."""
    return code[1:2].isalpha() or (hinted and code.isdigit())


def hints_at_movement(heading: str) -> bool:
    return not _HINTS.isdisjoint(words(heading)) or key(heading) in ("sh", "dc")


def _report(types: _Types, context: Context) -> None:
    column, names, unknown = types.column, types.names, types.kinds == _UNKNOWN
    if unknown.all():
        raise InputError(
            f"{column.describe(0)} is not a known movement type, nor is any other there "
            f'({some(names, 8)}). Say what each means, as in --movement "{names[0]}=issue" '
            "(or return, receipt, removal, ignore). "
            "If the column is something else, use --column movement="
        )
    if unknown.any():
        context.warn(
            "Lines of unknown movement types, not counted: {count:,} ({types}). Say what "
            "each means with --movement TYPE=issue (or return, receipt, removal, ignore).",
            count=int(types.lines[unknown].sum()),
            types=some(names[unknown], 8),
        )
    meanings = (
        f"{quoted(names[i])} = {KINDS[types.kinds[i]]} ({types.lines[i]:,})"
        for i in np.argsort(names)
        if not unknown[i]
    )
    context.tell(
        "Movement types in {column}, with their lines: {types}.",
        column=quoted(column.name),
        types=", ".join(meanings),
    )
