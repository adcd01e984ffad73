from string import Formatter

import numpy as np
import pytest

from orderpoint.writing.language import LANGUAGES
from orderpoint.writing.plan_view import PlanView
from orderpoint.writing.report.item_data import item_data

COSTS = {"policy": "cost", "shortage_cost": 500}
CASES = [
    ({}, ["It is the target of class", "whole distribution"], ["taken as normal", "fill rate"]),
    ({"method": "textbook", "policy": "qr"}, ["z deviations"], ["whole distrib", "well below"]),
    ({"method": "textbook", "fill_rate": 0.9}, ["expected shortage"], ["cycle service", "z dev"]),
    ({"service_level": 0.9, "policy": "ss"}, ["or below, bring it up"], ["target of class"]),
    ({"policy": "qr", "order_cost": None}, ["one review period's demand"], ["balances"]),
    ({"policy": "cheapest", "lead_time_std": "1m"}, ["cost less", "lead time varies"], []),
    ({"two_bin": True}, ["Keep two bins", "A bin holds"], []),
    ({"budget": 30_000}, ["the budget can buy"], ["cycle service", "meets the target"]),
    ({"catalogue_fill_rate": 0.9}, ["One fill rate for the whole"], ["budget", "cycle service"]),
    ({"policy": "qr", "supplier_order_cost": 200}, ["cycle shared"], ["balances"]),
    (COSTS, ["Of the levels tried"], ["cycle service", "projected"]),
    (COSTS | {"unmet": "lost"}, ["projected to the delivery"], ["levels tried", "safety stock"]),
]


def paragraphs(plan):
    """For each item, the paragraph of each step; and the figures that the page has to fill them."""
    view = PlanView(plan)
    data = item_data(view, view.items, LANGUAGES["en"])
    steps = [np.array(step["texts"])[step["codes"]] for step in data["steps"]]
    return np.transpose(steps).tolist(), view.items[list(data["columns"])]


@pytest.mark.parametrize(("settings", "said", "unsaid"), CASES)
def test_every_step_is_explained_as_it_was_done(make_plan, settings, said, unsaid):
    by_item, figures = paragraphs(make_plan(out=None, **settings))
    everything = " ".join(map(" ".join, by_item))
    assert [phrase for phrase in said + unsaid if phrase in everything] == said
    for steps, (_, item) in zip(by_item, figures.iterrows(), strict=True):
        assert all(steps)
        places = [name for _, name, _, _ in Formatter().parse(" ".join(steps)) if name]
        assert item[places].notna().all()
        assert ("nothing to order" in steps[-1]) == (item["order_quantity"] == 0)


def test_an_items_own_target_is_not_said_to_come_from_the_budget(make_plan, catalogue):
    own = catalogue.demand["item"].mode()[0]
    items = catalogue.items.assign(fill_rate=np.where(catalogue.items["item"] == own, 0.9, np.nan))
    by_item, figures = paragraphs(make_plan(out=None, items=items, budget=50_000))
    target = by_item[figures["item"].tolist().index(own)][1]
    assert target.startswith("A fill rate of")
    assert target.endswith("It is this item's own target.")
