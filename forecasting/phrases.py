"""What a forecast may say about an item. The sentences are fixed, so they translate by lookup."""

SIMPLER_MODEL = "too little history to learn from, so a simpler model stood in"
NEW_ITEM = "new item: the forecast borrows from similar items"
NO_DEMAND = "no demand on record"
CONSTANT = "demand has never varied, so it is taken as certain"
CAPPED = "an absurd quantity was capped"
EXTRAPOLATED = "the horizon is longer than the history can teach, so it is extrapolated"
STOCK_OUTS = "periods out of stock or unknown were not read as low demand"
FUTURE_UNKNOWN = "the future table stops short of the horizon, so usual values were assumed"
REGRESSOR_UNUSED = "the regressor did no better than the usual demand, so it was given no weight"
NOT_SUPPLIED = "no forecast was supplied, so the pooled model stood in"
PAST_LAST_STEP = "the horizon passes the supplied forecast, whose average was carried on"
EARLIER_CUTOFF = "the supplied forecast was made before the last periods of the history"

NOTES = (
    SIMPLER_MODEL,
    NEW_ITEM,
    NO_DEMAND,
    CONSTANT,
    CAPPED,
    EXTRAPOLATED,
    STOCK_OUTS,
    FUTURE_UNKNOWN,
    REGRESSOR_UNUSED,
    NOT_SUPPLIED,
    PAST_LAST_STEP,
    EARLIER_CUTOFF,
)

USUAL_DEMAND = "its usual demand"
RECENTLY_HIGHER = "recent demand above its usual level"
RECENTLY_LOWER = "recent demand below its usual level"
LONG_SILENCE = "no demand for a long time"
HIGH_SEASON = "a busier season ahead"
LOW_SEASON = "a quieter season ahead"
EVENTS_RAISE = "planned events raise demand"
EVENTS_LOWER = "planned events lower demand"
SIMILAR_ITEMS = "the demand of similar items"
RARE_LUMPS = "rare demand that comes in lumps"
SUPPLIED = "the supplied forecast"

DRIVERS = (
    USUAL_DEMAND,
    RECENTLY_HIGHER,
    RECENTLY_LOWER,
    LONG_SILENCE,
    HIGH_SEASON,
    LOW_SEASON,
    EVENTS_RAISE,
    EVENTS_LOWER,
    SIMILAR_ITEMS,
    RARE_LUMPS,
    SUPPLIED,
)
