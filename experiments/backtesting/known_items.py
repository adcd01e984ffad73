"""Which items a planner knew of at each origin.

An item that is in the files only because it sells later must not be planned before then. That
would stock exactly the silent items that are about to sell, and teach the model that they do.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from experiments.backtesting.schedule import Schedule
from experiments.execution.blocks import Blocks
from experiments.execution.per_item import join, take
from experiments.inputs import Inputs
from experiments.planning.columns import dates
from experiments.planning.decision import Decision
from experiments.planning.remarks import Remarks
from forecasting.distributions import Flags, Floats
from forecasting.panel import DemandPanel
from policies.policy import Policy

T = TypeVar("T")

# No position is this low, so an item with this reorder point never orders.
_NEVER = -1e30


def first_plans(inputs: Inputs, lead_time: Floats, schedule: Schedule, remarks: Remarks) -> Floats:
    """The periods from the start of the replay to each item's first plan; infinite for none.

    An item is known after its first sale. One with an introduction date is also known in time for
    an order to arrive by that date, and any other in the items table is known all along.
    """
    panel, start = inputs.panel, schedule.start
    sold = panel.quantity > 0
    by_sale = np.where(sold.any(axis=1), sold.argmax(axis=1) + 1, np.inf)
    introduced = dates(inputs.items, "introduced")
    dated, listed = ~np.isnat(introduced), _listed(inputs)
    launch = panel.calendar.index_of(np.where(dated, introduced, panel.calendar.start))
    by_launch = launch - np.ceil(lead_time) - (schedule.replan_every - 1)
    known_from = np.minimum(by_sale, np.select([dated, listed], [by_launch, 0], np.inf))
    unsold = by_sale > start
    if count := int((unsold & ~dated & ~listed).sum()):
        remarks.say(
            "Items with no sale before the replay and no row in the items table: {count}. Nobody "
            "could know of them, so each is planned only after its first sale, and counts from "
            "when its first order can be in.",
            count=count,
        )
    if count := int((unsold & ~dated & listed).sum()):
        remarks.say(
            "Items with no sale before the replay, planned from its start because the items table "
            "lists them: {count}. If some were added later, give their dates in an introduced "
            "column, or else the replay knows of them too early.",
            count=count,
        )
    if count := int((dated & (known_from > start)).sum()):
        template = "Items planned from one lead time before they were introduced: {count}."
        remarks.say(template, count=count)
    wait = np.maximum(known_from - start, 0)
    return np.ceil(wait / schedule.replan_every) * schedule.replan_every


def _listed(inputs: Inputs) -> Flags:
    return inputs.items.notna().any(axis=1).to_numpy() if inputs.listed is None else inputs.listed


class KnownItems:
    """Narrows the catalogue to the items that are known, and widens their decisions again."""

    def __init__(self, flags: Flags) -> None:
        self.flags = flags
        # With no item to plan, all are planned and none of the orders is placed.
        self._is_narrower = bool(flags.any() and not flags.all())

    def narrow(self, per_item: T) -> T:
        return take(per_item, np.flatnonzero(self.flags)) if self._is_narrower else per_item

    def widen(self, per_item: T) -> T:
        """The inverse of `narrow`. An unknown item's row is a copy of another, to be ignored."""
        return _widened(per_item, self.flags) if self._is_narrower else per_item

    def blocks(self, blocks: Blocks) -> Blocks:
        return _SomeItems(blocks, self.flags) if self._is_narrower else blocks

    def decision(self, narrow: Decision) -> Decision:
        """For the whole catalogue: an unknown item orders nothing, and has no level to keep."""
        if self.flags.all():
            return narrow
        known, wide = self.flags, self.widen(narrow)
        chosen = replace(
            wide.chosen,
            rule=np.where(known, wide.chosen.rule, ""),
            level=np.where(known, wide.chosen.level, np.nan),
            lot_size=np.where(known, wide.chosen.lot_size, np.nan),
            review_periods=np.where(known, wide.chosen.review_periods, np.nan),
        )
        policy = idle_unless(known, wide.policy)
        return replace(
            wide, policy=policy, orders=wide.orders * known, wait=wide.wait * known, chosen=chosen
        )


def idle_unless(known: Flags, policy: Policy) -> Policy:
    """The policy, with the other items ordering nothing and due for review at any time."""
    return replace(
        policy,
        review_periods=np.where(known, policy.review_periods, 1),
        reorder_point=np.where(known, policy.reorder_point, _NEVER),
        order_up_to=policy.order_up_to * known,
        group=None if policy.group is None else np.where(known, policy.group, -1),
    )


class _SomeItems(Blocks):
    """Some items of other blocks. They are worked on wherever those are, such as on a cluster."""

    def __init__(self, whole: Blocks, flags: Flags) -> None:
        super().__init__(whole.panel.take(flags))
        self._whole, self._flags = whole, flags

    @property
    def in_one_piece(self) -> bool:
        return self._whole.in_one_piece

    def until(self, origin: int) -> Self:
        earlier = copy(self)
        earlier.panel, earlier._whole = self.panel.until(origin), self._whole.until(origin)
        return earlier

    def map(self, step: Callable[..., T], *per_item: Any) -> T:
        rows = _widened(per_item, self._flags)
        return join(list(self._whole.map(partial(_on_some, step), self._flags, *rows)))


def _on_some(
    step: Callable[..., Any], panel: DemandPanel, flags: Flags, *per_item: Any
) -> NDArray[np.object_]:
    """The result in an array of its own, which is empty for a block with none of the items."""
    results = np.empty(int(flags.any()), dtype=object)
    if flags.any():
        results[0] = step(panel.take(flags), *take(per_item, np.flatnonzero(flags)))
    return results


def _widened(per_item: T, flags: Flags) -> T:
    return take(per_item, np.maximum(np.cumsum(flags) - 1, 0))
