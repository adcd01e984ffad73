"""Approved orders and changed levels, as the ERP's own exports name and write such things."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from experiments.planning.columns import dates, numbers, texts
from orderpoint.workbench.previews import Preview
from orderpoint.workbench.project import Files
from orderpoint.writing.columns import COLUMNS
from orderpoint.writing.csv_file import write_csv
from orderpoint.writing.language import Language
from orderpoint.writing.plan_view import PlanView
from orderpoint.writing.sheets import Book

# For each column of an export: the tables that may name it, in turn, and its roles there.
_ORDER_NAMES = {
    "item": (("open_orders", "items", "demand"), ("item",)),
    "store": (("open_orders", "items", "demand"), ("store",)),
    "supplier": (("items", "receipts"), ("supplier",)),
    "description": (("items", "demand"), ("description",)),
    "quantity": (("open_orders",), ("base_quantity", "quantity", "open_quantity")),
    "due": (("open_orders",), ("due",)),
    "unit_cost": (("items",), ("unit_cost",)),
}
_LEVEL_NAMES = {
    "item": (("items", "demand"), ("item",)),
    "store": (("items", "demand"), ("store",)),
    "min_level": (("items", "demand"), ("current_min",)),
    "max_level": (("items", "demand"), ("current_max",)),
}
# Under the ERP's heading, a figure of ours would be taken for one in these other units.
_OTHER_UNITS = {
    "quantity": ("open_orders", ("unit_factor", "purchase_unit")),
    "unit_cost": ("items", ("price_unit", "currency", "unit_factor")),
}
_DATE_FORMATS = {"day-first": "%d/%m/%Y", "month-first": "%m/%d/%Y"}
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Dialect:
    """How the ERP writes its tables. With semicolons goes a decimal comma."""

    order_headings: Mapping[str, str]
    level_headings: Mapping[str, str]
    semicolons: bool
    date_format: str

    @classmethod
    def of(cls, files: Files, read: Preview) -> Self:
        def heading(tables: tuple[str, ...], roles: tuple[str, ...]) -> str | None:
            found = (read.tables[name].heading(*roles) for name in tables if name in read.tables)
            return next(filter(None, found), None)

        orders, levels = (
            {name: found for name, places in names.items() if (found := heading(*places))}
            for names in (_ORDER_NAMES, _LEVEL_NAMES)
        )
        for name, (table, roles) in _OTHER_UNITS.items():
            in_base_units = name == "quantity" and heading((table,), ("base_quantity",))
            if heading((table,), roles) and not in_base_units:
                orders.pop(name, None)
        written = (path for path in files.tables.values() if path.suffix in (".csv", ".txt"))
        date_format = _DATE_FORMATS.get(read.date_order or "", "%Y-%m-%d")
        return cls(orders, levels, any(map(_has_semicolons, written)), date_format)


def order_table(lines: pd.DataFrame, view: PlanView) -> pd.DataFrame:
    """`lines` are approvals of the store. One whose item has left the plan keeps its code."""
    items = view.plan.table.set_index("item", drop=False).reindex(lines["item"])
    source = texts(lines, "source")
    is_store = np.isin(source, view.stores) & (view.plan.inputs.network is not None)
    columns = {
        "supplier": np.where(is_store, "", source),
        "from_store": np.where(is_store, source, ""),
        **_codes(items.assign(item=items.index)),
        "description": texts(items, "description"),
        "quantity": numbers(lines, "quantity"),
        "due": dates(lines, "due"),
        "unit_cost": numbers(lines, "unit_cost"),
    }
    table = pd.DataFrame(columns).sort_values(
        ["from_store", "supplier"], kind="stable", ignore_index=True
    )
    return table.loc[:, (table.notna() & (table != "")).any()]


def changed_levels(view: PlanView) -> pd.DataFrame:
    """The min and max that differ from the ERP's. A level that it lacks counts as 0."""
    table, given = view.plan.table, view.plan.inputs.items
    changed = np.zeros(len(table), dtype=bool)
    for end in ("min", "max"):
        changed |= (
            np.abs(numbers(table, f"{end}_level") - numbers(given, f"current_{end}", 0)) > _ROUNDING
        )
    rows = table[changed]
    levels = {name: numbers(rows, name) for name in ("min_level", "max_level")}
    return pd.DataFrame(_codes(rows) | levels)


def write_export(
    table: pd.DataFrame, path: Path, title: str, dialect: Dialect, language: Language
) -> None:
    """As a workbook or as CSV, by the path's suffix."""
    known = dialect.level_headings if "max_level" in table else dialect.order_headings
    headings = {name: known.get(name, name) for name in table}
    if path.suffix == ".xlsx":
        book = Book(language)
        book.add_table(title, table, headings=headings)
        book.save(path)
        return
    if "due" in table:
        table = table.assign(due=table["due"].dt.strftime(dialect.date_format))
    text = StringIO()
    write_csv(table.set_axis(list(headings.values()), axis="columns"), text)
    if not dialect.semicolons:
        path.write_text(text.getvalue(), "utf-8", newline="")
        return
    header, *rows = csv.reader(StringIO(text.getvalue()))
    marks = [(".", ",") if COLUMNS[name].kind.is_number else ("", "") for name in table]
    # The mark at the start tells Excel that this is UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";")
        writer.writerow(header)
        writer.writerows([c.replace(*m) for c, m in zip(row, marks, strict=True)] for row in rows)


def _codes(items: pd.DataFrame) -> dict[str, np.ndarray]:
    """The ERP knows a part in a store by two columns."""
    if "store" in items and "part" in items:
        return {"store": texts(items, "store"), "item": texts(items, "part")}
    return {"item": texts(items, "item")}


def _has_semicolons(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(4096)
    return head.count(b";") > head.count(b",")
