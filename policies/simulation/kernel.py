"""The compiled loop. Its arguments are arrays of the records in `records`, checked by the caller.

Numba renews its cache when this file changes, not when `order_size` does: after editing that,
delete the `__pycache__` folder beside this file.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from policies.policy import TOLERANCE, meet_supplier_terms, order_size

# Items advance side by side, so the processor overlaps their work, in blocks that fit its cache.
_BLOCK = 64
# A shortage below this is what adding and subtracting fractional quantities leaves behind.
_NOISE = 1e-7

_helper = register_jitable(error_model="numpy", forceinline=True)
_helper(meet_supplier_terms)
_helper(order_size)


def _compiled(function: Callable[..., None]) -> Callable[..., None]:
    try:
        return numba.njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:  # no folder can be written to: compile in every process
        return numba.njit(function, nogil=True, error_model="numpy")


@_compiled
def run(
    items: Any,
    rules: Any,
    pipeline: Any,
    tallies: Any,
    steps: Any,
    demand: Any,
    counted: Any,
    lead_times: Any,
    cumulative_chances: Any,
    clock: int,
) -> None:
    """Play the periods of `demand`. Row `period % len(pipeline)` holds that period's arrivals."""
    n_items, n_periods = demand.shape
    group_orders = np.zeros(rules["group"].max() + 1, dtype=np.bool_)
    block = n_items if len(group_orders) else _BLOCK
    for first in range(0, n_items, block):
        for column in range(n_periods):
            period = clock + column
            now = period % len(pipeline)
            if len(group_orders):
                _find_ordering_groups(items, rules, group_orders)
            for row in range(first, min(first + block, n_items)):
                item, rule, tally = items[row], rules[row], tallies[row]
                # Receiving does not change the position, so the review may come first. An order
                # with no lead time then arrives like any other.
                ordered, may_deliver = _review(item, rule)
                if ordered == 0 and rule.group >= 0 and group_orders[rule.group]:
                    ordered = _order(item, rule, rule.can_order_point)
                if ordered > 0 or may_deliver:
                    due = now + _draw_lead_time(item, period, lead_times, row, cumulative_chances)
                    due -= len(pipeline) if due >= len(pipeline) else 0
                    _place(item, pipeline[due, row], ordered)
                received = _receive(item, pipeline[now, row], tally)
                asked = demand[row, column]
                short, lost = _serve(item, asked)
                item.counted = counted[row, column] and period >= item.warm_up
                if item.counted:
                    _count(tally, item, ordered, asked, short, lost)
                if len(steps):
                    _record(steps[row, column], item, ordered, received, asked, short, lost)


@_helper
def _find_ordering_groups(items: Any, rules: Any, group_orders: Any) -> None:
    group_orders[:] = False
    for row in range(len(items)):
        item, rule = items[row], rules[row]
        if rule.group >= 0 and _review_is_due(item, rule):
            group_orders[rule.group] |= _order(item, rule, rule.reorder_point) > 0


@_helper
def _review_is_due(item: Any, rule: Any) -> bool:
    return item.since_review >= rule.review_periods - TOLERANCE


@_helper
def _review(item: Any, rule: Any) -> tuple[float, bool]:
    """The order, and whether this review ends a cycle even if it orders nothing."""
    if not _review_is_due(item, rule):
        item.since_review += 1
        return 0.0, False
    # Carrying the lateness over makes a review period of 2.5 alternate between 3 and 2.
    late = item.since_review - rule.review_periods
    item.since_review = 1 + (late if late < 1 else 0.0)
    tops_up = rule.lot_size <= 0 and rule.reorder_point >= rule.order_up_to
    return _order(item, rule, rule.reorder_point), tops_up


@_helper
def _order(item: Any, rule: Any, point: float) -> float:
    if item.position > point + TOLERANCE:
        return 0.0
    return order_size(
        item.position, point, rule.order_up_to, rule.lot_size, rule.moq, rule.pack_size
    )


@_helper
def _draw_lead_time(item: Any, period: int, lead_times: Any, row: int, cumulative: Any) -> int:
    """Whole periods: 1.3 is 1 with chance 0.7 and 2 with chance 0.3."""
    lead_time = lead_times[row, 0]
    if len(cumulative) == 1 and lead_time == int(lead_time):
        return int(lead_time)
    pick, rounding = _two_uniforms(item.stream, period)
    choice = 0
    for index in range(len(cumulative) - 1):
        choice += cumulative[index] <= pick
    return int(lead_times[row, choice] + rounding)


@_helper
def _two_uniforms(stream: Any, period: int) -> tuple[float, float]:
    """SplitMix64, whose n-th number needs no earlier one: no policy can shift another's luck."""
    bits = stream + np.uint64(period + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return (bits >> np.uint64(32)) / 2.0**32, (bits & np.uint64(0xFFFFFFFF)) / 2.0**32


@_helper
def _place(item: Any, arrival: Any, quantity: float) -> None:
    item.position += quantity
    arrival.quantity += quantity
    if arrival.deliveries == 0:
        arrival.first_quantity = arrival.quantity
    arrival.deliveries += 1


@_helper
def _receive(item: Any, arrival: Any, tally: Any) -> float:
    """End a cycle with each delivery; those that share a period come one after the other."""
    if arrival.deliveries > 0:
        if item.counted:
            first_is_in_time = (item.net_stock >= -_NOISE) & (not item.lost_in_cycle)
            rest_are_in_time = item.net_stock + arrival.first_quantity >= -_NOISE
            tally.cycles += arrival.deliveries
            tally.cycles_without_shortage += (
                first_is_in_time + (arrival.deliveries - 1) * rest_are_in_time
            )
        item.lost_in_cycle = False
    received = arrival.quantity
    item.net_stock += received
    arrival.quantity, arrival.deliveries = 0.0, 0
    return received


@_helper
def _serve(item: Any, demand: float) -> tuple[float, float]:
    short = max(demand - max(item.net_stock, 0.0), 0.0)
    lost = short * item.lost_share
    item.net_stock -= demand - lost
    item.position -= demand - lost
    item.lost_in_cycle |= lost > _NOISE
    return short, lost


@_helper
def _count(tally: Any, item: Any, ordered: float, demand: float, short: float, lost: float) -> None:
    tally.periods += 1
    tally.demand += demand
    tally.short += short
    tally.lost += lost
    tally.stock_periods += max(item.net_stock, 0.0)
    tally.backorder_periods += max(-item.net_stock, 0.0)
    tally.orders += ordered > 0
    tally.ordered += ordered


@_helper
def _record(
    step: Any, item: Any, ordered: float, received: float, demand: float, short: float, lost: float
) -> None:
    step.ordered, step.received, step.demand = ordered, received, demand
    step.short, step.lost, step.position = short, lost, item.position
    step.on_hand = max(0.0, item.net_stock)
    step.backorders = max(0.0, -item.net_stock)
