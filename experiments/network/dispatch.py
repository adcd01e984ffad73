"""Today in a network: the stores order, excess is moved, and each depot ships and then orders."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from experiments.settings import PlanSettings
from forecasting.distributions import Flags, Floats
from policies.network.moves import Excess, Moves, within
from policies.network.rationing import RationedPolicy, shipments
from policies.network.tree import Tree
from policies.policy import Policy
from policies.review import Review
from policies.rules import Covers
from policies.stock import Dated

if TYPE_CHECKING:
    from experiments.planning.decision import Decision


@dataclass(frozen=True, eq=False)
class Transfers:
    """One value a row.

    Attributes:
        asked: What a depot's stores order today.
        shipped: What a store gets from its depot today.
    """

    asked: Floats
    shipped: Floats
    moves: Moves


def dispatch(
    order: Callable[[Review], "Decision"],
    covers: Covers,
    tree: Tree,
    review: Review,
    closed: Flags,
    settings: PlanSettings,
) -> tuple[Review, "Decision"]:
    """The stock that today's orders are decided on, and the decision with its transfers.

    Args:
        order: Decides each row's order from its own stock, as if it were alone.
        closed: The rows that get nothing more today. Their depot still orders for what they lack.
    """
    policy, transit = order(review).policy, covers.terms.lead_time.without_wait()
    policy = RationedPolicy.of_demand(
        policy, transit.demand(covers.demand_over, policy.review_periods), tree
    )
    review = passing_up_known_demand(review, covers, tree, policy)
    today = _Today(order, covers, tree, review, policy, closed)
    review, decision, transfers = today.after(Moves.none(len(tree)))
    if settings.move_excess and (excess := today.excess(review)).units.any():
        for wants in (_not_shipped, _bought_through_a_depot, _bought):
            wanted = wants(tree, decision.orders, transfers.shipped) * review.open_to_moves
            moves = transfers.moves.adding(tree, wanted, excess, settings.transfer_cost)
            review, decision, transfers = today.after(moves)
    return review, replace(decision, policy=policy, transfers=transfers)


def passing_up_known_demand(review: Review, covers: Covers, tree: Tree, policy: Policy) -> Review:
    """A depot must order now for the known demand that its stores will order for in a while."""
    known = review.stock.known_demand
    if not known.quantity.nnz:
        return review
    lead_time, cycle = covers.terms.lead_time.without_wait().mean, policy.review_periods
    counted, horizon = review.known_demand(covers, policy), lead_time + cycle
    passed, above = np.zeros(len(tree)), np.arange(len(tree))
    for _ in tree.tiers[1:]:
        goes_on, above = ~tree.buys[above], tree.parent[above]
        horizon = horizon + (lead_time + np.maximum(cycle - 1, 0))[above] * goes_on
        more = np.maximum(known.before(horizon) - counted, 0) * goes_on
        passed, counted = passed + np.bincount(above, more, len(tree)), counted + more
    (rows, times, quantity), depots = known.entries, np.flatnonzero(passed)
    both = (np.r_[rows, depots], np.r_[times, 0.0 * depots], np.r_[quantity, passed[depots]])
    return replace(review, stock=replace(review.stock, known_demand=Dated.of(len(tree), *both)))


@dataclass(frozen=True, eq=False)
class _Today:
    order: Callable[[Review], "Decision"]
    covers: Covers
    tree: Tree
    review: Review
    policy: Policy
    closed: Flags

    def after(self, moves: Moves) -> tuple[Review, "Decision", Transfers]:
        """Each round settles the orders of one more depth, from the stores upwards."""
        tree, stock, asked = self.tree, self.review.stock, np.zeros(len(self.tree))
        stock = replace(
            stock, on_hand=stock.on_hand - moves.given, undated=stock.undated + moves.received
        )
        for _ in tree.tiers:
            review = replace(self.review, stock=replace(stock, backorders=stock.backorders + asked))
            decision = self.order(review)
            asked = tree.from_stores(decision.orders)
        decision = replace(decision, orders=decision.orders * ~self.closed)
        available = np.maximum(stock.on_hand - stock.backorders, 0)
        position = review.position(self.covers, self.policy, decision.periodic)
        shipped = shipments(tree, self.policy, available, decision.orders, position)
        return review, decision, Transfers(asked, shipped, moves)

    def excess(self, review: Review) -> Excess:
        """What a store would soon have to order again is no excess."""
        covers, policy, stock = self.covers, self.policy, review.stock
        lead_time = self.tree.with_all_above(covers.terms.lead_time.without_wait().mean)
        used = covers.rate * (lead_time + policy.review_periods) + stock.known_demand.total
        spare = stock.position - policy.order_up_to - used
        units = np.minimum(stock.on_hand - stock.backorders, spare)
        units = np.maximum(np.where(covers.whole, np.floor(units + 1e-9), units), 0)
        return Excess(units, covers.cycle.yearly_demand, covers.terms.holding_cost, covers.whole)


def _not_shipped(tree: Tree, orders: Floats, shipped: Floats) -> Floats:
    return (orders - shipped) * ~tree.buys * ~tree.is_depot


def _bought_through_a_depot(tree: Tree, orders: Floats, shipped: Floats) -> Floats:
    """The orders that pass all the way up to a purchase, as far as that goes."""
    passed_up = (
        (tree.with_all_above((orders <= 0).astype(float)) == 0) & ~tree.buys & ~tree.is_depot
    )
    return within(tree, orders * passed_up, tree.most_in_part(orders * tree.buys))


def _bought(tree: Tree, orders: Floats, shipped: Floats) -> Floats:
    return orders * tree.buys
