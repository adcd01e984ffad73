"""The flags that name the input tables and say how to read them."""

from pathlib import Path

from orderpoint.cli.flags import flag, group

_ITEMS = flag("items", Path, "One row an item: lead time, unit cost, stock on hand ...", "FILE")
_FUTURE = flag("future", Path, "Covariates known ahead, by item and date.", "FILE")
_RECEIPTS = flag("receipts", Path, "Past orders and their deliveries, for lead times.", "FILE")
_PRICE_BREAKS = flag("price_breaks", Path, "Discounts: item, min_quantity, unit_cost.", "FILE")
_OPEN_ORDERS = flag("open_orders", Path, "Orders not yet received: item, due, quantity.", "FILE")
_UNUSED_ORDERS = flag("open_orders", Path, "Not used here, as they describe today.", "FILE")

DEMAND_TABLE_FLAGS = group("Tables", _ITEMS, _FUTURE)
TABLE_FLAGS = group("Tables", _ITEMS, _OPEN_ORDERS, _FUTURE, _RECEIPTS, _PRICE_BREAKS)
PAST_TABLE_FLAGS = group("Tables", _ITEMS, _FUTURE, _RECEIPTS, _PRICE_BREAKS, _UNUSED_ORDERS)

_HISTORY_FLAGS = group(
    "Reading",
    flag("today", str, "The day of the plan. Default: the day after the history.", "DATE"),
    flag("period", str, "day, week, month, quarter or year. Default: from the dates.", "PERIOD"),
    flag("blank", str, "An empty quantity. Default: unknown if zeros are written.", "zero|unknown"),
    flag("partial_periods", str, "A first or last period cut short. Default: drop.", "drop|keep"),
)
LEDGER_FLAGS = group(
    "Reading",
    flag(
        "movement",
        list[str],
        "What a movement type means: issue, return, receipt, removal or ignore. Repeatable.",
        "TYPE=KIND",
    ),
    flag("issue_sign", str, "The sign of a ledger's issues: positive or negative.", "SIGN"),
    flag("stores", str, "A part in several stores: separate (default) or merge.", "HOW"),
)
FILE_FLAGS = group(
    "Reading",
    flag("config", Path, "Settings in a TOML file. Flags win over it.", "FILE"),
    flag("sheet", str, "The workbook's sheet. For another table, write book.xlsx#Sheet.", "NAME"),
    flag(
        "column",
        list[str],
        "What a column holds: item=Ref, item=Store+Product, lead_time_weeks=Delay. Repeatable.",
        "ROLE=NAME",
    ),
    flag("date_order", str, "Settles 01/02/24: day-first, month-first or year-first.", "ORDER"),
    flag("decimal", str, "The decimal mark, which settles 1,234.", "point|comma"),
    flag("separator", str, "What separates the cells of a text file.", "CHAR"),
    flag("encoding", str, "The encoding of a text file that is not Unicode.", "NAME"),
)
READING_FLAGS = [*_HISTORY_FLAGS, *FILE_FLAGS, *LEDGER_FLAGS]
