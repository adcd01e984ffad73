"""A backtest is the plan, run at every origin."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from experiments.backtesting import replay
from experiments.backtesting.job import run_backtest
from experiments.backtesting.settings import BacktestSettings
from experiments.backtesting.setup import BacktestSetup
from experiments.planning.job import run_plan
from experiments.planning.previous import PreviousPlan
from forecasting.models import make_forecaster

PERIODS, LEAD_TIME, N_ITEMS = 5, 2, 40
COSTS = {"order_cost": 15, "shortage_cost": 40}
LEVELS = {"current_min": 4, "current_max": 9}
TARGETS = [{}, {"service_level": 0.9}, {"fill_rate": 0.95}, {"catalogue_fill_rate": 0.9}]
CASES = [
    *(
        {"policy": policy, "order_cost": 15} | target
        for policy in ("auto", "qr", "rt", "ss", "cheapest")
        for target in [*TARGETS, {"budget": 40_000}]
    ),
    {"policy": "rt", "review_period": "3m", "budget": 12_000},
    {"policy": "rt", "review_period": "3m", "method": "textbook"},
    {"policy": "cost", "shortage_cost": 40},
    {"policy": "cost", **COSTS},
    {"policy": "cost", "review_period": "2m", **COSTS},
    {"policy": "cost", "unmet": "lost", "shortage_cost": 40},
    {"two_bin": True, "unmet": "lost"},
    {"supplier_order_cost": 200, "order_cost": 5},
    {"max_orders_per_year": 100},
    {"match_service": "textbook"},
    {"match_service": "textbook", "service_level": 0.9, "order_cost": 15},
    {"match_service": "current"},
    {"match_stock": True},
]


def orders_of_the_backtest(inputs, settings, monkeypatch):
    """What the simulator really placed for the model, as its settings have it."""
    played, simulations, simulation = [], [], BacktestSetup.simulation

    def traced(policy, demand, *, counted):
        played.append(simulations[0].trace(policy, demand, counted=counted).ordered[:, 0])

    def kept(*arguments):
        simulations.append(simulation(*arguments))
        simulations[0].play = traced
        return simulations[-1]

    def watching_the_model(candidate, *rest):
        with monkeypatch.context() as patch:
            if candidate.name == "pooled":
                patch.setattr(BacktestSetup, "simulation", kept)
            return replay.replay(candidate, *rest)

    monkeypatch.setattr("experiments.backtesting.job.replay", watching_the_model)
    run_backtest(inputs, settings, {"pooled": make_forecaster("pooled")})
    return np.array(played)


def orders_of_the_plans(inputs, settings):
    """A planner's own loop, with a store kept by hand."""
    panel, lost = inputs.panel, settings.unmet == "lost"
    start, due = panel.n_periods - PERIODS, np.zeros((N_ITEMS, PERIODS + LEAD_TIME))
    net = np.floor(panel.quantity[:, start - 12 : start].mean(axis=1) * LEAD_TIME) * lost
    previous, orders = None, []
    for now in range(PERIODS):
        row, ahead = np.nonzero(due[:, now:])
        dates = panel.calendar.date_of(start + now + ahead)
        coming = {"item": panel.items[row], "due": dates, "quantity": due[row, now + ahead]}
        today = replace(
            inputs,
            panel=panel.until(start + now),
            items=inputs.items.assign(on_hand=net),
            open_orders=pd.DataFrame(coming),
        )
        table = run_plan(today, settings, make_forecaster("pooled"), previous=previous).table
        previous = PreviousPlan.of(table.set_index("item"))
        orders.append(table["order_quantity"].to_numpy())
        due[:, now + LEAD_TIME] = orders[-1]
        net = net + due[:, now] - panel.quantity[:, start + now]
        net = np.maximum(net, 0) if lost else net
    return np.array(orders)


@pytest.mark.parametrize("given", CASES, ids=lambda case: ",".join(map(str, case.items())))
def test_a_backtest_places_the_orders_of_a_plan_at_every_origin(
    inputs_of, lumpy, monkeypatch, given
):
    inputs = inputs_of(
        lumpy[:N_ITEMS],
        unit_cost=np.geomspace(1, 300, N_ITEMS),
        moq=[0, 0, 0, 6] * 10,
        pack_size=[0, 4, 0, 0, 0] * 8,
        supplier=["A", "B"] * 20,
        **(LEVELS if given.get("match_stock") or given.get("match_service") == "current" else {}),
    )
    schedule = {"test_periods": PERIODS, "refit_every": "1m", "targets": [0.95]}
    settings = BacktestSettings(
        model="pooled", lead_time=f"{LEAD_TIME}m", projection_horizon="0d", **schedule | given
    )
    planned = orders_of_the_plans(inputs, settings)
    assert (planned[1:] > 0).any()
    np.testing.assert_array_equal(orders_of_the_backtest(inputs, settings, monkeypatch), planned)
