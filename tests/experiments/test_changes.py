from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.changes import level_changes, previous_levels
from forecasting.errors import InputError
from orderpoint.sample import spare_parts

BEFORE = pd.DataFrame(
    {"max_level": [10, 5, 7, 4], "unit_cost": [1, 100, 1, 10]}, ["0017", "17", "same", "gone"]
)
NOW = pd.DataFrame(
    {"item": ["0017", "17", "same", "new"], "max_level": [30, 4, 7, 2], "unit_cost": [1, 100, 1, 3]}
)


def test_moves_are_ranked_by_value():
    expected = {
        "item": ["17", "gone", "0017", "new"],
        "previous_level": [5, 4, 10, np.nan],
        "level": [4, np.nan, 30, 2],
        "change": [-1.0, -4, 20, 2],
        "value_change": [-100.0, -40, 20, 6],
    }
    changes = level_changes(NOW, previous_levels(BEFORE))
    pd.testing.assert_frame_equal(changes, pd.DataFrame(expected))


def test_without_prices_moves_are_ranked_by_units():
    changes = level_changes(NOW[["item", "max_level"]], previous_levels(BEFORE[["max_level"]]))
    assert changes["item"].tolist() == ["0017", "gone", "new", "17"]
    assert "value_change" not in changes


def test_a_table_without_levels_is_refused():
    with pytest.raises(InputError, match="no column of levels"):
        previous_levels(BEFORE[["unit_cost"]])


def test_a_plan_is_compared_with_the_one_it_replaces(cli):
    demand = spare_parts(20).demand
    demand["quantity"] /= 7  # levels with more decimals than a file keeps
    plan = ["plan", "demand.csv", "--lead-time", "2m", "--model", "moments", "--no-tracking"]
    demand.to_csv("demand.csv", index=False)
    cli(*plan)
    busiest = demand["item"].mode()[0]
    demand.loc[demand["item"] == busiest, "quantity"] *= 1.01
    demand.to_csv("demand.csv", index=False)
    done = cli(*plan, "--previous", "out/plan.csv")

    assert pd.read_csv(Path("out/changes.csv"))["item"].tolist() == [busiest]
    assert f"{busiest}: " in done.out
