"""The kinds of table, and the roles that their columns can have."""

from dataclasses import dataclass

DATE_ROLES = ("date", "day", "week", "month", "quarter", "period", "year")
ITEM_TEXTS = ("description", "route", "supplier")
ITEM_NUMBERS = (
    *("unit_cost", "lead_time", "lead_time_std", "review_period", "on_hand", "on_order"),
    *("backorders", "moq", "pack_size", "order_cost", "holding_cost", "shortage_cost"),
    *("service_level", "fill_rate", "current_min", "current_max", "production_rate"),
)
ITEM_ROLES = (*ITEM_TEXTS, "introduced", *ITEM_NUMBERS)
QUANTITY_ROLES = ("quantity", "quantity_out", "quantity_in")
_KEY = ("item", "store")
_LEDGER = (*_KEY, *DATE_ROLES, *QUANTITY_ROLES, "movement", "kind", "document", "unit")
PRICE_BASIS = ("price_unit", "currency")


@dataclass(frozen=True)
class Schema:
    """A kind of table.

    Attributes:
        roles: What its columns can be. A heading that fits two roles gets the earlier.
        needs: Groups of roles; a table has at least one of each group.
        wide: The schema that applies instead if the headings are periods.
    """

    name: str
    roles: tuple[str, ...]
    needs: tuple[tuple[str, ...], ...]
    wide: "Schema | None" = None


DEMAND = Schema(
    "demand",
    (*_LEDGER, "in_stock", "stock_out", *PRICE_BASIS, *ITEM_ROLES),
    (("item",), DATE_ROLES, ("quantity", "quantity_out")),
    wide=Schema("demand", (*_KEY, *PRICE_BASIS, *ITEM_ROLES), (("item",),)),
)
ITEMS = Schema("items", (*_KEY, *PRICE_BASIS, *ITEM_ROLES), (("item",),))
OPEN_ORDERS = Schema(
    "open_orders",
    (*_KEY, "due", "open_quantity", "received_quantity", "quantity", "status"),
    (("item",), ("due",), ("quantity", "open_quantity")),
)
FUTURE = Schema("future", (*_KEY, *DATE_ROLES), (DATE_ROLES,))
RECEIPTS = Schema(
    "receipts",
    (
        *(*_KEY, "supplier", "route", "order_date", "delivery_date", "promised_date"),
        *(*PRICE_BASIS, "unit_cost", "quantity"),
    ),
    (("order_date",), ("delivery_date",)),
)
PRICE_BREAKS = Schema(
    "price_breaks",
    (*_KEY, "min_quantity", *PRICE_BASIS, "unit_cost"),
    (("item",), ("min_quantity",), ("unit_cost",)),
)
MOVEMENTS = Schema("movements", (*_LEDGER, *PRICE_BASIS, "unit_cost"), (DATE_ROLES, QUANTITY_ROLES))
FORECASTS = Schema("forecasts", (*_KEY, *DATE_ROLES, "quantity"), (("item",), DATE_ROLES))
PLAN = Schema("plan", ("item",), (("item",),))

SCHEMAS = (DEMAND, ITEMS, OPEN_ORDERS, FUTURE, RECEIPTS, PRICE_BREAKS, FORECASTS, MOVEMENTS)
