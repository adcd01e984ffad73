"""Each item's ordering rule and levels: what places today's orders and drives the simulator."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from forecasting.distributions import Floats

_TOLERANCE = 1e-9


def order_size(
    position: Any, reorder_point: Any, order_up_to: Any, lot_size: Any, moq: Any, pack_size: Any
) -> Any:
    """The order that a review places: 0, or one that meets the minimum and the pack size.

    Written without branches, so that it serves arrays in a plan and, compiled, single numbers in
    the simulator.
    """
    by_lots = lot_size > 0
    lots = np.floor((reorder_point - position) / (lot_size + (lot_size <= 0)) + _TOLERANCE) + 1
    need = by_lots * lots * lot_size + (lot_size <= 0) * (order_up_to - position)
    due = (position <= reorder_point + _TOLERANCE) & (need > _TOLERANCE)
    return due * meet_supplier_terms(need, moq, pack_size)


def meet_supplier_terms(quantity: Any, moq: Any, pack_size: Any) -> Any:
    """Raise a quantity to the minimum order, then to whole packs. A pack size of 0 means none."""
    quantity = np.maximum(quantity, moq)
    packs = np.ceil(quantity / (pack_size + (pack_size <= 0)) - _TOLERANCE)
    return np.maximum(packs * pack_size, (pack_size <= 0) * quantity)


@dataclass(frozen=True, eq=False)
class Policy:
    """One rule for all the classical policies, with one value an item in each field.

    Every `review_periods`, if the inventory position is at or below `reorder_point`, order as many
    lots as lift it above that point or, where `lot_size` is 0, order up to `order_up_to`.

    | policy     | review_periods | reorder_point | order_up_to | lot_size |
    |------------|----------------|---------------|-------------|----------|
    | (Q,r)      | 1              | r             |             | Q        |
    | (R,s,nQ)   | R              | s             |             | Q        |
    | (R,T)      | T              | R             | R           | 0        |
    | (s,S)      | 1              | s             | S           | 0        |
    | (R,s,S)    | R              | s             | S           | 0        |
    | base stock | 1              | S             | S           | 0        |

    A negative reorder point keeps no stock: it orders only against backorders.
    `pack_size` is at least 1 for an item counted in whole units.
    """

    review_periods: Floats
    reorder_point: Floats
    order_up_to: Floats
    lot_size: Floats
    moq: Floats
    pack_size: Floats

    def orders(self, position: ArrayLike) -> Floats:
        """What a review orders, from on hand + on order - backorders."""
        position = np.asarray(position, dtype=float)
        return order_size(
            position, self.reorder_point, self.order_up_to, self.lot_size, self.moq, self.pack_size
        )
