"""Each item's ordering rule and levels: what places today's orders and drives the simulator."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from forecasting.distributions import Floats

TOLERANCE = 1e-9


def order_size(
    position: Any, reorder_point: Any, order_up_to: Any, lot_size: Any, moq: Any, pack_size: Any
) -> Any:
    """The order that a review places: 0, or one that meets the minimum and the pack size.

    Written without branches, so that it serves arrays in a plan and, compiled, single numbers in
    the simulator.
    """
    gap = choose(reorder_point < np.inf, reorder_point - position, 0.0)
    lots = np.floor(gap / choose(lot_size > 0, lot_size, 1.0) + TOLERANCE) + 1
    need = choose(lot_size > 0, lots * lot_size, order_up_to - position)
    due = (position <= reorder_point + TOLERANCE) & (need > TOLERANCE)
    return choose(due, meet_supplier_terms(need, moq, pack_size), 0.0)


def meet_supplier_terms(quantity: Any, moq: Any, pack_size: Any) -> Any:
    """Raise a quantity to the minimum order, then to whole packs. A pack size of 0 means none."""
    quantity = choose(quantity < moq, moq, quantity)
    packs = np.ceil(quantity / choose(pack_size > 0, pack_size, 1.0) - TOLERANCE)
    return choose(pack_size > 0, packs * pack_size + 0.0, quantity)


def choose(condition: Any, if_true: Any, if_false: Any) -> Any:
    """`np.where`, under a name that the simulator compiles to a choice between two numbers."""
    return np.where(condition, if_true, if_false)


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
    | fixed      | T              | infinite      |             | Q        |

    The fixed rule orders one lot at every review, whatever the position.
    A negative reorder point keeps no stock: it orders only against backorders.
    `pack_size` is at least 1 for an item counted in whole units.

    Items with the same `group` number (negative for none) share a supplier. When one of them
    orders, the others join in if they are at or below their `can_order_point`, reviewed or not.
    """

    review_periods: Floats
    reorder_point: Floats
    order_up_to: Floats
    lot_size: Floats
    moq: Floats
    pack_size: Floats
    can_order_point: Floats | None = None
    group: NDArray[np.int64] | None = None

    @classmethod
    def of(
        cls,
        *,
        reorder_point: ArrayLike | None = None,
        order_up_to: ArrayLike = 0,
        lot_size: ArrayLike = 0,
        review_periods: ArrayLike = 1,
        moq: ArrayLike = 0,
        pack_size: ArrayLike = 0,
    ) -> Self:
        """A policy from numbers or arrays. Without a reorder point, it orders at every review.

        >>> Policy.of(reorder_point=5, lot_size=[4, 10]).orders([0, 0])
        array([ 8., 10.])
        """
        if reorder_point is None:
            reorder_point = np.where(np.asarray(lot_size) > 0, np.inf, order_up_to)
        given = (review_periods, reorder_point, order_up_to, lot_size, moq, pack_size)
        review, point, level, lot, least, pack = (
            np.array(values, dtype=float, ndmin=1) for values in np.broadcast_arrays(*given)
        )
        return cls(review, point, level, lot, least, pack)

    def __len__(self) -> int:
        return len(self.reorder_point)

    def take(self, rows: Any) -> Self:
        """The rules of some of the items, which may be repeated."""
        fields: dict[str, Any] = {k: v[rows] for k, v in vars(self).items() if v is not None}
        return type(self)(**fields)

    def orders(self, position: ArrayLike) -> Floats:
        """What a review orders, from on hand + on order - backorders."""
        position = np.asarray(position, dtype=float)
        own = self.order_at(self.reorder_point, position)
        if self.group is None or self.can_order_point is None:
            return own
        joins = (own == 0) & (self.group >= 0) & np.isin(self.group, self.group[own > 0])
        return np.where(joins, self.order_at(self.can_order_point, position), own)

    def order_at(self, point: Floats, position: Floats) -> Floats:
        """What each item orders if its position is at or below `point`."""
        terms = (self.order_up_to, self.lot_size, self.moq, self.pack_size)
        return order_size(position, point, *terms)
