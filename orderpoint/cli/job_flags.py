"""The flags that the jobs share: the model, targets, policy, costs, classes and cluster."""

from forecasting.models import DEFAULT_MODEL, MODELS
from orderpoint.cli.flags import flag, group

MODEL_FLAGS = group(
    "Model",
    flag(
        "model",
        str,
        f"{', '.join(MODELS)}; a saved model's folder; or an MLflow URI. Default: {DEFAULT_MODEL}.",
        "MODEL",
    ),
    flag("seed", int, "The same input and seed give the same result. Default: 0.", "N"),
)

TARGET_FLAGS = group(
    "Target (default: a cycle service for each ABC-XYZ class)",
    flag("service_level", float, "Cycle service: the chance of no shortage in a cycle.", "CHANCE"),
    flag("fill_rate", float, "Each item's share of units served from stock.", "SHARE"),
    flag(
        "catalogue_fill_rate", float, "One fill rate for all items, with the least stock.", "SHARE"
    ),
    flag("budget", float, "The most that today's orders may cost.", "AMOUNT"),
    flag(
        "min_service_level",
        float,
        "With a budget or a catalogue fill rate: the lowest cycle service.",
        "CHANCE",
    ),
    flag(
        "weigh_by",
        str,
        "With a budget or a catalogue fill rate: weigh shortages by value, units or both. "
        "Default: shortage_cost or value.",
        "HOW",
    ),
)

POLICY_FLAGS = group(
    "Policy (a column of the items table beats its flag)",
    flag(
        "policy",
        str,
        "qr (reorder point and lot), rt (periodic), ss (min and max), cost, cheapest, "
        "or auto (the default: qr for X items, rt for others).",
        "NAME",
    ),
    flag("method", str, "distribution (default), or textbook: the normal formulas.", "NAME"),
    flag("lead_time", str, "With its unit: 90d, 2w, 3m, 1.65y.", "DURATION"),
    flag("lead_time_std", str, "The deviation of a random lead time.", "DURATION"),
    flag("review_period", str, "The T of (R,T). Default: economic, or one period.", "DURATION"),
    flag("unmet", str, "What becomes of unmet demand: backorder (default) or lost.", "HOW"),
    flag("two_bin", bool, "Run C items on two bins.", spelling="--two-bin"),
)

COST_FLAGS = group(
    "Costs",
    flag("order_cost", float, "The cost of one order, or of one line on a joint order.", "AMOUNT"),
    flag("holding_rate_per_year", float, "As a share of the unit cost. Default: 0.25.", "SHARE"),
    flag("shortage_cost", float, "The cost of one unit short.", "AMOUNT"),
    flag(
        "supplier_order_cost", float, "Order each supplier's items jointly at this cost.", "AMOUNT"
    ),
    flag("max_orders_per_year", float, "Share out so many orders by Welch's rule.", "N"),
)

CLASS_FLAGS = group(
    "Classes",
    flag("abc_by", str, "What ABC ranks on. Default: value.", "value|quantity|price"),
    flag("abc_cuts", str, "Shares of the total at which A and B end. Default: 0.8,0.95.", "A,B"),
    flag("xyz_cuts", str, "Variation (std/mean) at which X and Y end. Default: 0.5,1.", "X,Y"),
    flag("xyz_period", str, "Measure variation by this period. Default: the data's.", "DURATION"),
)

CLUSTER_FLAGS = group(
    "Cluster",
    flag("scheduler", str, "Work on Dask: a scheduler's address, or local.", "ADDRESS"),
    flag("shared_folder", str, "A folder that all workers can read. Default: temporary.", "DIR"),
)

LANGUAGE_FLAGS = group(
    "Output", flag("language", str, "Of the report and the workbook. Default: en.", "en|fr")
)
