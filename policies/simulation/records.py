"""The records that the simulator keeps, and its compiled loop reads and changes in place."""

from dataclasses import fields

import numpy as np

from policies.simulation.results import Tallies, Trace

ITEM = np.dtype(
    [
        ("net_stock", float),  # on hand - backorders
        ("position", float),  # net stock + on order
        ("since_review", float),
        ("lost_share", float),
        ("warm_up", float),
        ("stream", np.uint64),  # where the item's random numbers come from
        ("lost_in_cycle", bool),
        ("counted", bool),  # whether the latest period was
    ],
    align=True,
)

RULE = np.dtype(
    [
        ("review_periods", float),
        ("reorder_point", float),
        ("order_up_to", float),
        ("lot_size", float),
        ("moq", float),
        ("pack_size", float),
        ("can_order_point", float),
        ("group", np.int64),
    ]
)

# What one item receives in one period.
ARRIVAL = np.dtype(
    [
        ("quantity", float),
        ("first_quantity", float),  # the part that comes with the first of the deliveries
        ("deliveries", np.int32),  # real or possible: each ends a cycle
    ]
)

TALLY = np.dtype([(field.name, float) for field in fields(Tallies)])
STEP = np.dtype([(field.name, float) for field in fields(Trace)])
