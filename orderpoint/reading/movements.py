"""What each line of a ledger does: its type, and what its sign means."""

import numpy as np
from numpy.typing import NDArray

from experiments.notes import Note
from forecasting.distributions import Floats
from forecasting.errors import InputError
from orderpoint.reading.columns import Column
from orderpoint.reading.context import Context, quoted, some
from orderpoint.reading.names import key
from orderpoint.reading.numbers import NumberReader
from orderpoint.reading.table import Table

# A removal leaves the store without being demand. A transfer goes the way of its sign.
_TYPES = {
    "issue": """201 221 231 241 251 261 281 291 601, bs, s, out, issue, issues, issued, goods issue,
        gi, sale, sales, shipment, consumption, usage, sortie, sorties, bon de sortie, vente,
        consommation, salida, venta, consumo, saida, venda, abgang, ausgang, warenausgang,
        entnahme, verbrauch, verkauf""",
    "return": """202 222 232 242 252 262 282 292 602 651 653, br, return, returns, customer return,
        sales return, retour, bon de retour, reintegration, devolucion, devolucao, ruckgabe,
        retoure""",
    "receipt": """101 105 123 162 501 521 531 552 561 701, brc, be, bte, e, in, receipt, receipts,
        received, goods receipt, gr, purchase, opening, opening balance, opening stock, entree,
        entrees, reception, bon de reception, achat, stock initial, entrada, compra, recepcion,
        recebimento, zugang, eingang, wareneingang, einkauf, anfangsbestand""",
    "removal": """102 106 122 161 502 522 532 551 553 555 562 702, bts, scrap, supplier return,
        retour fournisseur, rebut, casse, verschrottung""",
    "transfer": """301 302 303 304 305 306 309 310 311 312 313 314 315 316 321 322 343 344 411 412
        641 642, transfer, adjustment, transfert, ajustement, inventaire, regularisation, traspaso,
        transferencia, ajuste, umlagerung, umbuchung, inventur""",
}
KINDS = (*_TYPES, "ignore", "unknown")
_CODES = {
    key(code): kind
    for kind, names in _TYPES.items()
    for name in names.split(",")
    for code in (name.split() if name[0].isdigit() else [name])
}


def read_kinds(table: Table, context: Context) -> NDArray[np.int8] | None:
    """Each line's position in KINDS; None if the table has no movement types."""
    known = _CODES | {key(code): kind for code, kind in context.options.movement.items()}
    for role in ("movement", "kind"):
        if role not in table:
            continue
        column = table[role].distinct
        names = column.text.to_pylist()
        kinds = np.array([KINDS.index(known.get(key(n), "unknown")) for n in names], dtype=np.int8)
        lines = np.bincount(column.spread(np.arange(len(names))), minlength=len(names))
        unknown = kinds == KINDS.index("unknown")
        # A column that is just called Type may as well hold the type of product.
        telling = [len(name) > 1 or len(names) == 2 for name in names]
        if role == "movement" or lines[~unknown & telling].sum() > len(table) / 2:
            _report(column, kinds, lines, context)
            return column.spread(kinds)
    return None


def demand_of(table: Table, kinds: NDArray[np.int8] | None, context: Context) -> Floats:
    """Each line's demand: negative for a return, NaN if empty and infinite if marked unknown."""
    numbers = NumberReader(table, context)
    if _has_two_sides(table):
        return _as_positive(np.nan_to_num(numbers.read(table["quantity_out"])))
    column = table.having("quantity", "quantity_out")[0]
    if kinds is None:
        return demand_by_sign(numbers.read(column, not_known=np.inf), table.name, context)
    moved = _by_kind(np.nan_to_num(numbers.read(column)), kinds, context)
    return np.where(np.isin(kinds, [KINDS.index("issue"), KINDS.index("return")]), -moved, 0.0)


def stock_change_of(table: Table, kinds: NDArray[np.int8] | None, context: Context) -> Floats:
    """What each line adds to the stock; 0 if it does not count."""
    numbers = NumberReader(table, context)
    if "quantity" not in table:
        received, issued = (
            _as_positive(np.nan_to_num(numbers.read(table[role]))) if role in table else 0.0
            for role in ("quantity_in", "quantity_out")
        )
        return np.asarray(received - issued)
    quantity = np.nan_to_num(numbers.read(table["quantity"]))
    if kinds is None:
        return -quantity if context.options.issue_sign == "positive" else quantity
    transfers = kinds == KINDS.index("transfer")
    if transfers.any() and not (quantity < 0).any():
        raise InputError(
            f"{table.places(int(transfers.argmax()))}: the quantity has no sign, so this transfer "
            "or adjustment could go either way. Say which with --movement TYPE=receipt or removal."
        )
    return _by_kind(quantity, kinds, context)


def demand_by_sign(quantity: Floats, name: str, context: Context) -> Floats:
    """Negative lines are returns among sales, or else issues among receipts."""
    sign = context.options.issue_sign
    negative = quantity < 0
    if sign == "positive" or (sign is None and not negative.any()):
        return quantity
    positive = (quantity > 0) & np.isfinite(quantity)
    if sign is None and positive.any():
        many = negative.sum() >= max(2, positive.sum() / 3)
        heavy = -quantity[negative].sum() >= quantity[positive].sum() / 2
        if negative.sum() <= positive.sum() and not (many and heavy):
            return quantity
        raise InputError(
            f"{name} has {negative.sum():,} negative and {positive.sum():,} positive quantities "
            "and no movement types. Use --issue-sign negative if the negative ones are issues and "
            "the others receipts, or --issue-sign positive if the negative ones are returns."
        )
    context.tell(
        Note(
            "{file}: {issues:,} negative quantities were read as issues, "
            "and {receipts:,} positive ones as receipts, which are not demand.",
            {"file": name, "issues": int(negative.sum()), "receipts": int(positive.sum())},
        )
    )
    return np.where(negative, -quantity, np.where(positive, 0.0, quantity))


def _has_two_sides(table: Table) -> bool:
    """Whether issues and receipts have a column each."""
    return "quantity_out" in table and "quantity_in" in table and "quantity" not in table


def _as_positive(quantity: Floats) -> Floats:
    """With the usual sign as plus, so that a line of the other sign stays a correction."""
    balance = np.sign(quantity).sum() or quantity.sum()
    return -quantity if balance < 0 else quantity


def _by_kind(quantity: Floats, kinds: NDArray[np.int8], context: Context) -> Floats:
    """The change in stock, whether or not the ledger signs its quantities."""
    change = np.where(kinds == KINDS.index("transfer"), quantity, 0.0)
    for kind, direction in (("issue", -1), ("return", 1), ("receipt", 1), ("removal", -1)):
        lines = kinds == KINDS.index(kind)
        change[lines] = direction * _as_positive(quantity[lines])
    if sign := context.options.issue_sign:
        issues = kinds == KINDS.index("issue")
        change[issues] = quantity[issues] * (1 if sign == "negative" else -1)
    return change


def _report(
    column: Column, kinds: NDArray[np.int8], lines: NDArray[np.intp], context: Context
) -> None:
    names = np.array(column.text.to_pylist(), dtype=object)
    unknown = kinds == KINDS.index("unknown")
    if unknown.all() and len(names):
        raise InputError(
            f"{column.describe(0)} is not a known movement type, nor is any other there "
            f'({some(names, 8)}). Say what each means, as in --movement "{names[0]}=issue" '
            "(or return, receipt, removal, ignore). "
            "If the column is something else, use --column movement="
        )
    if unknown.any():
        context.tell(
            Note(
                "{count:,} lines of unknown movement types were not counted: {types}. Say what "
                "each means with --movement TYPE=issue (or return, receipt, removal, ignore).",
                {"count": int(lines[unknown].sum()), "types": some(names[unknown], 8)},
                warning=True,
            )
        )
    meanings = (
        f"{quoted(names[i])} = {KINDS[kinds[i]]} ({lines[i]:,})"
        for i in np.argsort(names)
        if not unknown[i]
    )
    context.tell(Note("Movement types, with their lines: {types}.", {"types": ", ".join(meanings)}))
