"""The records that the simulator keeps, and its compiled loop changes in place.

A record holds a block of `LANES` items, each field an array. A block stays in the processor's
nearest cache, and one instruction serves several of its items.
"""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from policies.simulation.results import Tallies, Trace

LANES = 64


def _block(**types: DTypeLike) -> np.dtype[np.void]:
    return np.dtype([(name, kind, LANES) for name, kind in types.items()], align=True)


STOCK = _block(
    net_stock=float,  # on hand - backorders
    position=float,  # net stock + on order
    until_review=float,
    lost_in_cycle=float,
    lost_share=float,
    warm_up=float,
    stream=np.uint64,  # where the item's random numbers come from
    # What happened in the latest period:
    ordered=float,
    lead_time=np.int64,
    ends_cycle=float,  # 1 if the review does, a lead time later, even without an order
    received=float,
    demand=float,
    short=float,
    lost=float,
    counted=float,  # 1 or 0
)

RULE = _block(
    review_periods=float,
    reorder_point=float,
    order_up_to=float,
    lot_size=float,
    moq=float,
    pack_size=float,
    can_order_point=float,
    group=np.int64,
)

# What arrives in one period.
ARRIVAL = _block(
    quantity=float,
    deliveries=float,  # real or possible: each ends a cycle
    first_quantity=float,  # the part that comes with the first of them
)

TALLY = _block(**{field.name: float for field in fields(Tallies)})

# One item in one period of a trace.
STEP = np.dtype([(field.name, float) for field in fields(Trace)])


def pack(kind: np.dtype[np.void], n_items: int, **columns: ArrayLike) -> NDArray[Any]:
    """Blocks from a number, or one value an item, for some of the fields. The others are 0."""
    blocks = np.zeros(-(-n_items // LANES), kind)
    for name, values in columns.items():
        padded = np.zeros(len(blocks) * LANES, kind[name].base)
        padded[:n_items] = values
        blocks[name] = padded.reshape(-1, LANES)
    return blocks


def unpack(blocks: NDArray[Any], name: str, n_items: int) -> NDArray[Any]:
    """A copy of one field, with the items along the last axis."""
    return blocks[name].copy().reshape(*blocks.shape[:-1], -1)[..., :n_items]
