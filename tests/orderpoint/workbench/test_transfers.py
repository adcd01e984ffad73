"""A depot that is short, two stores that need stock, and one that has far too much."""

import re
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture
def network(erp, serve):
    days = pd.date_range("2024-01-01", periods=24, freq="MS")
    lines = [(store, part, day, 10) for store in "ABC" for part in "PQ" for day in days]
    stock = {
        "P": {"DEPOT": 25, "A": 0, "B": 5, "C": 20},
        "Q": {"DEPOT": 0, "A": 4, "B": 90, "C": 900},
    }
    rows = [(store, part, held, 2, 61) for part in stock for store, held in stock[part].items()]
    tables = {
        "demand": pd.DataFrame(lines, columns=["store", "item", "date", "quantity"]),
        "items": pd.DataFrame(
            rows, columns=["store", "item", "on_hand", "unit_cost", "lead_time_days"]
        ),
        "network": pd.DataFrame({"store": list("ABC"), "supplied_by": "DEPOT", "transit_days": 0}),
    }
    for name, table in tables.items():
        table.to_csv(Path("project", f"{name}.csv"), index=False)
    client = serve()
    client.wait()
    return client


def listed(page):
    return re.findall(r'data-item="([^"]+)"', page)


def test_transfers_are_approved_and_exported_like_orders(network):
    before, proposed = network.table(), network.workbench.session.state().live.plan.transfers
    assert set(proposed["reason"]) == {"excess", "replenishment"}
    network.page("orders")
    for source in ("=C", "=DEPOT"):
        network.do("approve", listing={"show": "proposed", "source": source})
    after = network.table()
    assert after["order_quantity"]["DEPOT_P"] == before["order_quantity"]["DEPOT_P"] > 0
    assert listed(network.page("orders")) == ["DEPOT_P"]

    network.do("approve", "DEPOT_P")
    sent = pd.read_csv(StringIO(network.page(network.do("export", kind="csv")["download"])))
    transfers = sent.dropna(subset="from_store")[["item", "from_store", "store", "quantity"]]
    assert sorted(transfers.to_numpy().tolist()) == sorted(proposed.iloc[:, :4].to_numpy().tolist())
    assert sent["store"][sent["from_store"].isna()].tolist() == ["DEPOT"]


def test_a_skipped_move_is_bought_instead_and_can_be_withdrawn(network):
    before = network.table()
    network.do("approve", rows=[["A_Q", "move"]], skip=True)
    assert network.table()["order_quantity"]["A_Q"] == before["moved_in"]["A_Q"]
    network.do("withdraw", listing={"show": "approved"})
    pd.testing.assert_frame_equal(network.table(), before)


def test_lists_are_filtered_by_store_and_by_part(network):
    assert sorted(listed(network.page("exceptions?show=items&store=B"))) == ["B_P", "B_Q"]
    assert sorted(listed(network.page("exceptions?show=items&part=q"))) == [
        "A_Q",
        "B_Q",
        "C_Q",
        "DEPOT_Q",
    ]
    assert set(listed(network.page("orders?store=A&part=P"))) == {"A_P"}
    assert "supplied_by" in network.page("files")
    assert "ships" in network.page("item?code=A_P")


def test_no_more_is_approved_than_a_depot_has(network):
    network.do("approve", "A_P", quantities={"A_P": 20})
    refused = network.ask("approve", "B_P", quantities={"B_P": 6})
    assert "DEPOT_P has only 5 on hand" in refused.json()["error"]
    network.do("approve", "A_P", quantities={"A_P": 25})
    assert network.ask("approve", rows=[["C_P", "move"]]).status_code == 422


def test_a_depots_purchase_is_awaited_whatever_it_ships_until_the_erp_shows_it(network):
    def on_order_after(day, **stock):
        items = pd.read_csv("project/items.csv").assign(on_order=0)
        for store, figures in stock.items():
            row = (items["store"] == store) & (items["item"] == "P")
            items.loc[row, ["on_hand", "on_order"]] = figures
        items.to_csv("project/items.csv", index=False)
        network.do("plan", day=day)
        return network.table()["on_order"]["DEPOT_P"]

    network.do("approve", "A_P", quantities={"A_P": 20})
    network.do("approve", "DEPOT_P", quantities={"DEPOT_P": 30})
    assert network.table()["on_order"]["DEPOT_P"] == 30
    # In three weeks the stores sell 20, and the depot ships only 1.
    assert on_order_after("2026-01-22", DEPOT=(24, 0), B=(0, 0), C=(6, 0)) == 30
    assert on_order_after("2026-01-23", DEPOT=(24, 30)) == 30
    assert on_order_after("2026-01-24", DEPOT=(4, 0), A=(50, 0)) == 0


@pytest.fixture
def mixed(network):
    """DEPOT both buys P and gets C's excess of it. A had a one-off of Q."""
    items, demand = (pd.read_csv(f"project/{name}.csv") for name in ("items", "demand"))
    items.loc[items["item"] == "P", "on_hand"] = [25, 0, 0, 80]
    demand.loc[(demand["store"] == "A") & (demand["item"] == "Q"), "quantity"] = [900] + [10] * 23
    items.to_csv("project/items.csv", index=False)
    demand.to_csv("project/demand.csv", index=False)
    network.do("plan")
    return network


def test_an_items_order_and_its_move_are_exported_and_seen_in_the_erp_apart(mixed):
    bought, moved = mixed.table().loc["DEPOT_P", ["order_quantity", "moved_in"]]
    assert moved >= bought / 2 > 0
    page = mixed.page("orders?store=DEPOT&part=P")
    assert (page.count("1 Mar 2026"), page.count("1 Feb 2026")) == (1, 1)
    mixed.do("approve", rows=[["DEPOT_P", ""], ["DEPOT_P", "move"]])
    for source, quantity in (("=C", moved), ("", bought)):
        sent = pd.read_csv(StringIO(mixed.page(mixed.do("export", source=source)["download"])))
        assert sent["quantity"].tolist() == [quantity]
    items = pd.read_csv("project/items.csv").assign(on_order=0.0)
    items.loc[[0, 3], ["on_hand", "on_order"]] = [[25, moved], [80 - moved, 0]]
    items.to_csv("project/items.csv", index=False)
    mixed.do("plan", day="2026-01-02")
    assert mixed.table()["on_order"]["DEPOT_P"] == bought + moved
    assert listed(mixed.page("exceptions?kind=suspect")) == ["A_Q"]
