import re

import pytest

import orderpoint
from orderpoint.sample import depot_and_sites

pytestmark = pytest.mark.filterwarnings("ignore::orderpoint.OrderpointWarning")


def listed(page):
    return set(page.locator("#items tbody button").all_text_contents())


def test_stores_and_parts_are_filters_and_transfers_are_no_orders(open_report):
    demand, items, network = depot_and_sites(3)
    given = {"items": items, "network": network, "model": "pooled", "tracking": False}
    plan = orderpoint.plan(demand, **given, out="out")
    table, page = plan.table, open_report()
    page.select_option("#store", "PORT")
    assert listed(page) == set(table["item"][table["store"] == "PORT"])
    page.fill("#part", "p-102")
    assert listed(page) == {"PORT_P-102"}
    page.click("#transfers [data-show]")
    assert listed(page) == set(plan.transfers["item"])
    page.select_option("#show", "order")
    assert listed(page) == set(plan.orders["item"])

    page.select_option("#show", "all")
    page.click("#items button:text-is('CENTRAL_P-101')")
    workings = page.inner_text("#workings")
    assert "A depot has no target of its own" in workings
    assert not re.search(r"NaN|undefined|\{\w+\}", workings)
