import numpy as np
import pandas as pd
import pytest

import orderpoint
from experiments.execution import blocks
from experiments.planning.replanning import replan
from orderpoint.sample import depot_and_sites
from policies.policy import Policy
from policies.simulation.network import NetworkSimulation

pytestmark = pytest.mark.filterwarnings("ignore::orderpoint.OrderpointWarning")


@pytest.fixture(scope="module")
def company():
    demand, items, network = depot_and_sites(12, seed=4)
    return demand, {"items": items, "network": network}


@pytest.fixture(scope="module")
def three_stores(history, links):
    demand = history({(store, "P"): rate for store, rate in zip("ABC", (10, 10, 4), strict=True)})
    return demand, links(**dict.fromkeys("ABC", ("DEPOT", 7)))


def stock(**on_hand):
    return pd.DataFrame({"store": list(on_hand), "item": "P", "on_hand": list(on_hand.values())})


def by_store(result):
    return result.table.set_index("store")


def played(result, weeks=2500):
    """The fill rate and the stock of a plan's levels, under demand drawn from its own history."""
    table, tree = result.table, result.inputs.network.tree
    customers = result.inputs.network.of_customers(result.inputs.panel).quantity
    demand = customers[:, np.random.default_rng(0).integers(customers.shape[1], size=weeks)]
    by_point = table["policy"] != "rt"
    terms = result.inputs.items.reindex(columns=["moq", "pack_size"]).fillna(
        {"moq": 0, "pack_size": 1}
    )
    policy = Policy.of(
        reorder_point=table["min_level"].where(by_point, table["max_level"]),
        order_up_to=table["max_level"],
        lot_size=table["lot_size"] * (table["policy"] == "qr"),
        review_periods=(table["review_period_days"] / 7).round().mask(by_point, 1),
        **terms,
    )
    simulation = NetworkSimulation(
        supplied_by=np.where(tree.buys, -1, tree.parent),
        on_hand=table["max_level"],
        lead_time=((table["lead_time_days"] - table["wait_days"]) / 7).round(),
        warm_up=30,
    )
    return simulation.advance(policy, demand)


def test_a_network_of_one_store_gives_the_plan_of_no_network(plan, history, links):
    demand = history({("A", f"P{at}"): rate for at, rate in enumerate([0.2, 3, 20])})
    alone, linked = (plan(demand, network=each) for each in (None, links(A=("", 0))))
    pd.testing.assert_frame_equal(linked.table, alone.table)


def test_stores_that_all_buy_get_the_levels_of_no_network(plan, three_stores, links):
    demand, network = three_stores[0], links(A=("", 0), B=("", 0), C=("", 0))
    pd.testing.assert_frame_equal(plan(demand, network=network).table, plan(demand).table)


def test_a_depot_beside_its_only_store_adds_no_stock(plan, history, links):
    demand = history({("A", "P"): 9})
    alone = plan(demand, fill_rate=0.95, policy="rt").table
    both = plan(demand, fill_rate=0.95, policy="rt", network=links(A=("DEPOT", 0))).table
    assert both["max_level"].sum() == pytest.approx(alone["max_level"].item(), abs=1)


@pytest.mark.parametrize(
    "terms",
    [{}, {"order_cost": 80}, {"policy": "ss"}, {"pack_size": 6}],
    ids=["minimums", "lots", "min-max", "packs"],
)
def test_a_tree_of_three_levels_delivers_what_it_promises(plan, company, terms):
    demand, tables = company
    terms = dict(terms)
    items = tables["items"].assign(pack_size=terms.pop("pack_size", 1))
    result = plan(demand, items=items, network=tables["network"], fill_rate=0.95, **terms)
    tallies, figures = played(result), result.metrics
    assert tallies.served.sum() / tallies.demand.sum() == pytest.approx(
        figures["expected_fill_rate"], abs=0.015
    )
    assert tallies.mean_on_hand.sum() == pytest.approx(figures["stock_units"], rel=0.08)
    orders = result.table["order_quantity"].to_numpy()
    assert (orders % result.inputs.items["pack_size"] == 0).all()
    assert ((orders == 0) | (orders >= result.inputs.items["moq"].fillna(0))).all()


def test_planning_together_needs_less_stock_than_each_place_alone(plan, company):
    demand, tables = company
    together, alone = (
        played(plan(demand, **tables, fill_rate=0.95, policy="rt", network_levels=each))
        for each in ("joint", "separate")
    )
    assert together.served.sum() >= alone.served.sum()
    assert together.mean_on_hand.sum() < alone.mean_on_hand.sum()


def test_common_swings_need_more_stock_than_separate_ones(plan, history, links):
    rng, stores = np.random.default_rng(0), "ABCD"
    swings = rng.poisson(20 * rng.gamma(4, 1 / 4, 156), (4, 156))
    series = {(store, "common"): each for store, each in zip(stores, swings, strict=True)}
    series |= {(store, "apart"): rng.permutation(series[store, "common"]) for store in stores}
    network = links(**dict.fromkeys(stores, ("DEPOT", 7)))
    held = (
        plan(history(series), network=network, fill_rate=0.95)
        .table.groupby("part")["expected_stock"]
        .sum()
    )
    assert held["common"] > 1.15 * held["apart"]


def test_a_depots_own_customers_get_their_target(plan, history, links):
    demand = history({("A", "P"): 10, ("B", "P"): 10, ("DEPOT", "P"): 5})
    result = plan(demand, network=links(A=("DEPOT", 7), B=("DEPOT", 7)), fill_rate=0.95)
    assert by_store(result)["customer_share"]["DEPOT"] == pytest.approx(0.2, abs=0.02)
    assert played(result, 20_000).fill_rate == pytest.approx([0.96] * 3, abs=0.025)


def test_the_catalogues_fill_rate_counts_customers_only(plan, company):
    demand, tables = company
    shared = plan(demand, **tables, catalogue_fill_rate=0.95, weigh_by="value")
    each = plan(demand, **tables, fill_rate=0.95)
    tallies, price = played(shared), shared.table["unit_cost"]
    assert shared.metrics["expected_value_fill_rate"] == pytest.approx(0.95, abs=0.004)
    assert price @ tallies.served / (price @ tallies.demand) == pytest.approx(0.95, abs=0.015)
    assert shared.metrics["stock_value"] < each.metrics["stock_value"]


@pytest.mark.parametrize("share", [0.1, 0.6])
def test_a_budget_pays_for_purchases_and_not_for_transfers(plan, company, share):
    demand, tables = company
    budget = share * plan(demand, **tables, fill_rate=0.99).metrics["order_value"]
    result = plan(demand, **tables, budget=budget, move_excess=False)
    bought = result.orders
    assert set(bought["store"]) == {"CENTRAL"}
    assert 0.85 * budget <= bought["order_quantity"] @ bought["unit_cost"] <= budget
    assert result.table["order_value"].sum() == pytest.approx(bought["order_value"].sum())
    assert len(result.transfers)


def test_matching_judges_the_current_levels_with_their_own_waits(plan, company):
    demand, tables = company
    old = plan(demand, **tables, fill_rate=0.9, policy="rt", network_levels="separate")
    levels = old.table[["store", "part"]].assign(current_max=old.table["max_level"])
    items = tables["items"].merge(levels.rename(columns={"part": "item"}))
    given = {"items": items, "network": tables["network"], "policy": "rt"}
    new = plan(demand, **given, match_service="current")
    before, after, price = played(old), played(new), old.table["unit_cost"]
    promised = new.curve.set_index("point")["fill_rate"]["current"]
    assert promised == pytest.approx(before.served.sum() / before.demand.sum(), abs=0.02)
    assert after.served.sum() >= 0.99 * before.served.sum()
    assert price @ after.mean_on_hand < 0.95 * price @ before.mean_on_hand
    same_stock = played(plan(demand, **given, match_stock=True))
    assert price @ same_stock.mean_on_hand == pytest.approx(price @ before.mean_on_hand, rel=0.08)
    assert price @ same_stock.served > price @ before.served


@pytest.mark.parametrize(
    "given",
    [
        {"policy": "cost", "shortage_cost": 30},
        {"fill_rate": 0.95, "unmet": "lost"},
        {"match_service": "textbook"},
        {"method": "textbook", "policy": "rt", "service_level": 0.95},
        {"supplier_order_cost": 100, "lead_time_std": "1w"},
        {"two_bin": True, "order_cost": 20},
    ],
    ids=lambda given: "-".join(given),
)
def test_other_targets_and_rules_serve_the_customers(plan, company, given):
    result = plan(company[0], **company[1], **given)
    tallies = played(result, 600)
    assert tallies.served.sum() / tallies.demand.sum() > 0.85
    assert result.table[["max_level", "expected_stock", "order_quantity"]].notna().all(axis=None)


def test_the_depot_ships_and_then_orders(plan, three_stores):
    demand, network = three_stores
    result = plan(demand, network=network, items=stock(DEPOT=70, A=10, B=15, C=0), policy="rt")
    rows, lines = by_store(result), result.transfers
    asked = rows["max_level"][["A", "B", "C"]] - [10, 15, 0]
    assert lines.columns[:4].tolist() == ["part", "from_store", "to_store", "quantity"]
    assert lines["quantity"].sum() == min(asked.sum(), 70)
    assert rows["position"]["DEPOT"] == 70 - asked.sum()
    assert rows["order_quantity"]["DEPOT"] == rows["max_level"].sum() - 95
    assert result.orders["item"].tolist() == ["DEPOT_P"]


def test_a_short_depot_serves_the_emptiest_store_first(plan, three_stores):
    demand, network = three_stores
    lines = plan(demand, network=network, items=stock(DEPOT=12, A=2, B=22, C=11)).transfers
    assert lines[["to_store", "quantity", "reason"]].to_numpy().tolist() == [["A", 12, "rationed"]]


def test_excess_is_moved_before_anything_is_bought(plan, three_stores):
    demand, network = three_stores
    items = stock(DEPOT=0, A=0, B=30, C=900).assign(unit_cost=4)
    kept, moved, dear = (
        plan(demand, network=network, items=items, policy="rt", **given)
        for given in ({"move_excess": False}, {}, {"transfer_cost": 1000})
    )
    assert kept.metrics["order_units"] > 0
    assert moved.metrics["order_units"] == 0
    assert set(moved.transfers["from_store"]) == {"C"}
    assert moved.transfers["quantity"].sum() == kept.metrics["order_units"]
    assert by_store(moved)["moved_out"]["C"] == kept.metrics["order_units"]
    pd.testing.assert_frame_equal(dear.table, kept.table)


def test_excess_stays_where_nothing_would_be_bought(plan, three_stores):
    demand, network = three_stores
    lines = plan(demand, network=network, items=stock(DEPOT=300, A=0, B=30, C=900)).transfers
    assert set(lines["from_store"]) == {"DEPOT"}


def test_the_depot_buys_in_time_for_a_stores_known_demand(plan, three_stores):
    demand, network = three_stores
    given = {"network": network, "items": stock(DEPOT=80, A=25, B=25, C=10), "policy": "rt"}
    job = pd.DataFrame({"store": ["C"], "item": "P", "date": "2024-01-29", "quantity": 104})
    usual, warned = (by_store(plan(demand, **given, future=each)) for each in (None, job))
    more = warned["order_quantity"] - usual["order_quantity"]
    assert more["C"] == 0
    assert more["DEPOT"] == pytest.approx(100, abs=1)


def test_blocks_keep_a_parts_stores_together(plan, company, monkeypatch):
    demand, tables = company
    whole = plan(demand, **tables, catalogue_fill_rate=0.9)
    monkeypatch.setattr(blocks, "BLOCK_ITEMS", 35)
    assert [cut.start for cut in blocks.Blocks(whole.inputs.panel).cuts] == [0, 32, 64]
    pd.testing.assert_frame_equal(
        plan(demand, **tables, catalogue_fill_rate=0.9).table, whole.table
    )


def test_last_weeks_levels_are_kept(plan, company, tmp_path):
    demand, tables = company
    first = plan(demand[demand["date"] < "2025-12-22"], **tables, fill_rate=0.95, out=tmp_path)
    fresh, steady = (
        plan(demand, **tables, fill_rate=0.95, previous=each).table["max_level"]
        for each in (None, tmp_path / "plan.csv")
    )
    depots, before = first.table["customer_share"] == 0, first.table["max_level"]
    assert (steady != before)[depots].sum() < (fresh != before)[depots].sum() / 2


def test_an_override_at_a_store_reaches_its_depot(plan, three_stores):
    demand, network = three_stores
    given = {"network": network, "items": stock(DEPOT=80, A=25, B=25, C=10), "policy": "rt"}
    override = pd.DataFrame({"item": ["C_P"], "what": "forecast", "value": 30})
    usual, raised = (plan(demand, **given, overrides=each) for each in (None, override))
    assert (raised.table["max_level"] - usual.table["max_level"]).sum() > 6 * 26
    again = replan(usual, ["C_P"], raised.inputs.overrides, None)
    pd.testing.assert_frame_equal(again.table, raised.table)


def test_a_one_off_at_a_store_leaves_the_history_of_every_depot_above(plan, history, links):
    steady, spiked = np.full(156, 10), np.full(156, 10)
    spiked[150] = 900
    usual, demand = (history({("A", "P"): each, ("B", "P"): steady}) for each in (steady, spiked))
    given = {"network": links(A=("HUB", 7), HUB=("DEPOT", 7), B=("DEPOT", 7)), "model": "moments"}
    expected, uncorrected = (plan(each, **given) for each in (usual, demand))
    for value in (10, np.nan):
        line = {"item": ["A_P"], "what": "demand", "value": value, "date": demand["date"].iloc[150]}
        result = plan(demand, **given, overrides=pd.DataFrame(line))
        again = replan(uncorrected, ["A_P"], result.inputs.overrides, None)
        for each in (result, again):
            assert each.table["max_level"].tolist() == expected.table["max_level"].tolist()
            assert each.table["demand_mean"].tolist() == pytest.approx([20, 10, 10, 10])


def test_an_override_of_a_part_multiplies_no_demand_and_keeps_the_transit_times(plan, three_stores):
    demand, network = three_stores
    lines = pd.DataFrame({"item": ["P"], "what": "lead_time_days", "value": 70})
    table = plan(demand, network=network, overrides=lines).table
    assert (table["lead_time_days"] - table["wait_days"]).tolist() == pytest.approx([70, 7, 7, 7])
    with pytest.raises(orderpoint.InputError, match="would count in every store"):
        plan(demand, network=network, overrides=lines.assign(what="extra_demand"))


def test_every_table_of_items_names_the_store_and_the_part(plan, company, tmp_path):
    demand, tables = company
    result = plan(demand, **tables, out=tmp_path)
    forecast = orderpoint.forecast(demand, model="pooled")
    for table in (
        result.table,
        result.projection,
        forecast,
        orderpoint.classify(demand).items.reset_index(),
    ):
        assert (
            table["store"].astype(str) + "_" + table["part"].astype(str)
            == table["item"].astype(str)
        ).all()
    assert len(pd.read_csv(tmp_path / "transfers.csv")) == len(result.transfers) > 0
    assert "Transfers" in pd.ExcelFile(tmp_path / "plan.xlsx", engine="openpyxl").sheet_names


def test_a_store_that_is_new_to_a_part_learns_from_its_other_stores(history):
    rates = {(store, part): rate for store in "ABCD" for part, rate in (("fast", 50), ("slow", 1))}
    demand = history(rates | {("E", part): np.full(156, np.nan) for part in ("fast", "slow")})
    means = orderpoint.forecast(demand, model="pooled", blank="unknown").set_index("item")["mean"]
    assert 25 < means["E_fast"] < 100
    assert 0.5 < means["E_slow"] < 3
