"""What a plan may say about an item. The sentences are fixed, so they translate by lookup."""

LEARNED_LEAD_TIME = "lead time learned from receipts"
TYPICAL_LEAD_TIME = "no lead time given, so the catalogue's typical one was assumed"
UNKNOWN_ROUTE = "its route is not in the settings"
NO_STOCK_FIGURE = "no stock given, so none was assumed"
NO_PRICE = "no unit cost given"
NO_COSTS = "no holding or shortage cost, so it is planned to a cycle service"
SLOW_PRODUCTION = "production is no faster than demand, so its rate was ignored"
PRICE_BREAK = "the lot earns a quantity discount"
SHARED_CYCLE = "shares an order cycle with its supplier's other items"
NOT_STOCKED = "kept out of stock, and ordered only on demand"

NOTES = (
    LEARNED_LEAD_TIME,
    TYPICAL_LEAD_TIME,
    UNKNOWN_ROUTE,
    NO_STOCK_FIGURE,
    NO_PRICE,
    NO_COSTS,
    SLOW_PRODUCTION,
    PRICE_BREAK,
    SHARED_CYCLE,
    NOT_STOCKED,
)
