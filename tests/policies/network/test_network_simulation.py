import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from forecasting.distributions import Normal
from policies.errors import PolicyError
from policies.network.rationing import RationedPolicy, shipments
from policies.network.tree import Tree
from policies.policy import Policy
from policies.simulation import Simulation
from policies.simulation.network import NetworkSimulation

# A central depot, a hub and a store under it, and the hub's two stores.
SUPPLIED_BY = [-1, 0, 0, 1, 1]


def star(n_stores):
    return Tree(
        np.arange(n_stores + 1), np.r_[-1, np.zeros(n_stores, int)], np.zeros(n_stores + 1, int)
    )


def test_a_worked_week_by_week_example():
    """The store orders what it sold, the depot ships what it has, and then orders."""
    tree = NetworkSimulation(supplied_by=[-1, 0], on_hand=[3, 6], lead_time=[2, 1])
    trace = tree.trace(Policy.of(order_up_to=[3, 6]), [[0] * 5, [5, 2, 4, 0, 0]])
    assert trace.ordered.tolist() == [[0, 5, 2, 4, 0], [0, 5, 2, 4, 0]]
    assert trace.received.tolist() == [[0, 0, 0, 5, 2], [0, 0, 3, 0, 5]]
    assert trace.short[1].tolist() == [0, 1, 2, 0, 0]
    assert tree.owed.tolist() == [0, 1]
    assert tree.position.tolist() == [3, 6]


@settings(deadline=None, max_examples=40)
@given(st.integers(0, 10_000), st.booleans())
def test_no_unit_is_made_or_lost_on_its_way_through_the_tree(seed, lost):
    rng, n_trees = np.random.default_rng(seed), 14  # past one block of the compiled loop
    depot = np.concatenate(
        [
            np.where(np.array(SUPPLIED_BY) < 0, -1, 5 * at + np.array(SUPPLIED_BY))
            for at in range(n_trees)
        ]
    )
    n, part = len(depot), np.arange(len(depot)) // 5
    level, opening = rng.integers(0, 25, n), rng.integers(0, 20, n)
    policy = Policy.of(
        reorder_point=level,
        order_up_to=level + rng.integers(0, 9, n),
        review_periods=rng.integers(1, 3, n),
        moq=rng.integers(0, 7, n),
        pack_size=rng.integers(1, 4, n),
    )
    demand = rng.poisson(rng.uniform(0, 4, (n, 1)), (n, 30))
    tree = NetworkSimulation(
        supplied_by=depot, on_hand=opening, lead_time=rng.integers(0, 4, n), lost_share=lost
    )
    trace = tree.trace(policy, demand)
    owed_to_stores = np.bincount(np.maximum(depot, 0), tree.owed, n)
    came = opening + trace.ordered.sum(axis=1) * (depot < 0)
    went = (demand - trace.lost).sum(axis=1) - (tree.backorders - owed_to_stores)
    there = tree.on_hand + tree.arrivals.sum(axis=1) - tree.owed
    assert np.bincount(part, came - went) == pytest.approx(np.bincount(part, there))
    assert tree.position == pytest.approx(
        tree.on_hand + tree.arrivals.sum(axis=1) - tree.backorders
    )
    assert (tree.owed >= 0).all()
    assert (trace.received % policy.pack_size[:, None] == 0).all()


def test_items_that_all_buy_are_played_as_without_a_network():
    rng = np.random.default_rng(0)
    demand, policy = (
        rng.poisson(3, (70, 50)),
        Policy.of(reorder_point=np.arange(70) % 12, lot_size=5),
    )
    given = {"on_hand": np.full(70, 8), "lead_time": [[1, 2.5]], "seed": 3}
    alone = Simulation(**given).advance(policy, demand)
    together = NetworkSimulation(supplied_by=np.full(70, -1), **given).advance(policy, demand)
    for name, figures in vars(alone).items():
        assert getattr(together, name).tolist() == figures.tolist(), name


@pytest.mark.parametrize("available", [0, 3, 11, 24, 37])
def test_each_rationed_unit_goes_where_it_prevents_most_shortage(available):
    mean, std = np.array([0, 20.0, 8, 30]), np.array([1, 4.0, 4, 9])
    position, orders = np.array([0, 14.0, -2, 25]), np.array([0, 14.0, 16, 20])
    policy = Policy.of(order_up_to=position + orders, pack_size=1)
    policy = RationedPolicy.of_demand(policy, Normal(mean, std, mean >= 0).tabulated(), star(3))
    shipped = shipments(star(3), policy, np.r_[available, 0, 0, 0.0], orders, position)

    def short(stock):
        z = (stock - mean) / std
        return (std * (stats.norm.pdf(z) - z * stats.norm.sf(z))).sum()

    best = np.zeros(4)
    for _ in range(available):
        best[
            np.where(best < orders, stats.norm.sf(position + best + 0.5, mean, std), -1).argmax()
        ] += 1
    assert shipped.sum() == available
    assert (shipped <= orders).all()
    assert short(position + shipped) == pytest.approx(short(position + best), abs=0.12)


def test_a_short_depot_ships_whole_packs_only():
    policy = Policy.of(order_up_to=0, pack_size=[1, 6, 4])
    shipped = shipments(
        star(2), policy, np.array([13.0, 0, 0]), np.array([0, 12.0, 8]), np.zeros(3)
    )
    assert shipped.tolist() == [0, 6, 4]


@pytest.mark.parametrize(
    ("supplied_by", "problem"),
    [([1, -1, 1], "come before"), ([-1, 0, -1, 0], "consecutive"), ([-1], "1 rows")],
)
def test_rows_in_another_order_are_refused(supplied_by, problem):
    with pytest.raises(PolicyError, match=problem):
        NetworkSimulation(
            supplied_by=supplied_by, on_hand=np.zeros(max(len(supplied_by), 3)), lead_time=1
        )
