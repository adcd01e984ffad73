"""The flags that name the input tables and say how to read them."""

from pathlib import Path

from orderpoint.cli.flags import flag, group

_ITEMS = flag("items", Path, "One row an item: lead time, unit cost, stock on hand ...", "FILE")
_FUTURE = flag("future", Path, "Covariates known ahead, by item and date.", "FILE")

DEMAND_TABLE_FLAGS = group("Tables", _ITEMS, _FUTURE)

TABLE_FLAGS = group(
    "Tables",
    _ITEMS,
    flag("open_orders", Path, "Orders not yet received: item, due, quantity.", "FILE"),
    _FUTURE,
    flag("receipts", Path, "Past orders with order and delivery dates, for lead times.", "FILE"),
    flag("price_breaks", Path, "Quantity discounts: item, min_quantity, unit_cost.", "FILE"),
)

READING_FLAGS = group(
    "Reading",
    flag("config", Path, "Settings in a TOML file. Flags win over it.", "FILE"),
    flag("period", str, "day, week, month, quarter or year. Default: from the dates.", "PERIOD"),
    flag("sheet", str, "The workbook's sheet that holds the demand.", "NAME"),
    flag("blank", str, "What an empty quantity means.", "zero|unknown"),
    flag(
        "column",
        list[str],
        "What a column holds: item=Ref, item=Store+Product, lead_time_weeks=Delay. Repeatable.",
        "ROLE=NAME",
    ),
    flag(
        "movement",
        list[str],
        "What a movement type means: issue, return, receipt, removal or ignore. Repeatable.",
        "TYPE=KIND",
    ),
    flag("issue_sign", str, "Whether a ledger's issues are positive or negative.", "SIGN"),
    flag("stores", str, "A part in several stores: separate (default) or merge.", "HOW"),
    flag("partial_periods", str, "A first or last period covered in part.", "drop|keep"),
    flag("date_order", str, "Settles 01/02/24: day-first, month-first or year-first.", "ORDER"),
    flag("decimal", str, "The decimal mark, which settles 1,234.", "point|comma"),
    flag("separator", str, "What separates the cells of a text file.", "CHAR"),
    flag("encoding", str, "The encoding of a text file that is not Unicode.", "NAME"),
)
