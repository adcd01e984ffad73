from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from experiments.execution import blocks
from forecasting.models.pooled import Pooled


def stock_by_period(result, candidate):
    return result.transition.query("candidate == @candidate")["stock_value"].to_numpy()


@pytest.mark.parametrize("block_items", [100, 7])
@pytest.mark.parametrize("target", [{}, {"catalogue_fill_rate": 0.9}, {"supplier_order_cost": 50}])
def test_items_that_sell_later_change_nothing_until_then(
    backtest, inputs_of, lumpy, monkeypatch, target, block_items
):
    def run(history):
        inputs = inputs_of(history, unit_cost=np.arange(1.0, len(history) + 1), supplier="A")
        unlisted = replace(inputs, listed=np.zeros(len(history), dtype=bool))
        return backtest(unlisted, test_periods=6, replan_every="2m", targets=[0.9], **target)

    monkeypatch.setattr(blocks, "BLOCK_ITEMS", block_items)
    old, late = lumpy[lumpy[:, :12].any(axis=1)][:10], np.zeros((12, 48))
    late[:, 47] = 9
    alone, with_late = run(old), run(np.vstack([old, late]))
    earlier_items = with_late.items[with_late.items["item"].astype(int) < 10]
    pd.testing.assert_frame_equal(earlier_items.reset_index(drop=True), alone.items)
    for name in "frontier", "simple_rules", "openings":
        pd.testing.assert_frame_equal(getattr(with_late, name), getattr(alone, name))
    assert "no row in the items table: 12" in " ".join(map(str, with_late.notes))


def test_the_model_learns_only_from_items_that_have_sold(backtest, inputs_of, monkeypatch):
    fitted, fit = [], Pooled.fit
    monkeypatch.setattr(Pooled, "fit", lambda self, p: fitted.append(list(p.items)) or fit(self, p))
    history = [[0] * 19 + [4] * 5, [3] * 24, [0] * 24]
    backtest(inputs_of(history), test_periods=6, refit_every="2m", service_level=0.9)
    assert fitted == [["1"], ["0", "1"], ["0", "1"]]


def test_an_item_counts_from_when_its_first_order_can_be_in(backtest, inputs_of):
    # It first sells in month 16, is planned from 17, and has its first delivery in 19.
    result = backtest(inputs_of([[0] * 16 + [5] * 8]), service_level=0.9)
    assert result.summary["demand"].tolist() == [25, 25]
    assert not stock_by_period(result, "pooled")[:8].any()


def test_a_listed_item_is_known_all_along(backtest, inputs_of):
    inputs = inputs_of([[0] * 16 + [5] * 8], current_max=20)
    result = backtest(inputs, service_level=0.9)
    assert result.summary.set_index("candidate").loc["current", "fill_rate"] == 1
    assert result.summary["demand"][0] == 40
    assert "because the items table lists them: 1" in " ".join(map(str, result.notes))


def test_a_new_item_is_ordered_in_time_for_its_introduction(backtest, inputs_of):
    history = [[np.nan] * 18 + [5] * 6]
    inputs = inputs_of(history, current_max=20, introduced=pd.Timestamp("2021-07-01"))
    result = backtest(inputs, service_level=0.9)
    assert stock_by_period(result, "current")[:8].tolist() == [0] * 7 + [15]
    assert result.summary["demand"][0] == 30
