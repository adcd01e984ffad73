import numpy as np
import pandas as pd
import pytest

from experiments.analysis.classes import assign_classes, profile_items
from experiments.settings import ClassSettings
from forecasting.calendar import Period
from forecasting.errors import InputError
from forecasting.panel import DemandPanel

nan = np.nan


def profile(rows, period=Period.MONTH, **settings):
    return profile_items(DemandPanel.from_array(rows, period=period), ClassSettings(**settings))


def classes(rows, prices, **settings):
    table, notes = assign_classes(profile(rows), np.array(prices), ClassSettings(**settings))
    return table["class"].tolist(), " ".join(map(str, notes))


def test_the_profile_matches_pandas_on_the_observed_periods():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(rng.poisson(0.8, (30, 24))).mask(rng.random((30, 24)) < 0.2)
    found, sizes = profile(rows).reset_index(), rows[rows > 0]
    expected = {
        "yearly_demand": rows.mean(axis=1) * 12,
        "cv": rows.std(axis=1) / rows.mean(axis=1),
        "demand_interval": rows.count(axis=1) / sizes.count(axis=1),
        "size_cv": sizes.std(axis=1) / sizes.mean(axis=1),
    }
    pd.testing.assert_frame_equal(found[list(expected)], pd.DataFrame(expected))


def test_patterns_and_time_since_demand():
    rows = [[5, 6, 5, 6], [1, 30, 1, 2], [4, 4, 0, nan], [1, 30, 0, 0], [nan, 0, 0, 0], [nan] * 4]
    found = profile(rows)
    patterns = ["smooth", "erratic", "intermittent", "lumpy", "no demand", "no demand"]
    assert found["pattern"].tolist() == patterns
    assert found["periods_since_demand"].tolist() == [0, 0, 1, 2, 3, 0]


def test_a_sale_in_a_stock_out_is_movement_but_not_demand():
    calendar = DemandPanel.from_array([0, 0, 0]).calendar
    sold, observed = np.array([[2.0, 0, 9]]), np.array([[True, True, False]])
    found = profile_items(DemandPanel(pd.Index(["a"]), sold, observed, calendar), ClassSettings())
    assert found.loc["a", ["yearly_demand", "periods_since_demand"]].tolist() == [12, 0]


def test_blocks_of_items_give_the_same_profile():
    panel = DemandPanel.from_array(np.random.default_rng(1).poisson(0.4, (9, 30)))
    settings = ClassSettings(xyz_period="6m")
    blocks = [profile_items(panel.take(rows), settings) for rows in (slice(4), slice(4, 9))]
    pd.testing.assert_frame_equal(pd.concat(blocks), profile_items(panel, settings))


def test_xyz_periods_are_counted_back_from_today():
    found = profile([[99, 1, 0, 0, 0, 2, 0, 0, 0, 3]], xyz_period="1q")
    assert found["cv"].item() == pytest.approx(0.5)


def test_uneven_months_and_unknown_weeks_do_not_pass_for_variation():
    weeks = np.where(np.arange(60) % 9 == 0, nan, 7)
    assert profile([weeks], Period.WEEK, xyz_period="1m")["cv"].item() == 0


def test_an_xyz_period_shorter_than_the_data_is_refused():
    with pytest.raises(InputError, match="shorter than the history's period, a month"):
        profile([[1, 2]], xyz_period="1w")


@pytest.mark.parametrize(
    ("by", "expected"),
    [("value", "CX AX BX CZ"), ("quantity", "AX BX CX CZ"), ("price", "CX BX AX CZ")],
)
def test_each_abc_measure(by, expected):
    rows = [[850] * 2, [140] * 2, [1] * 2, [0] * 2]
    assert classes(rows, [0.01, 5, 90, 1e6], abc_by=by) == (expected.split(), "")


def test_missing_prices_are_said():
    rows = [[90, 90], [9, 9], [1, 1]]
    found, notes = classes(rows, [nan] * 3)
    assert (found, "ranks on quantity" in notes) == (["AX", "BX", "CX"], True)
    found, notes = classes(rows, [nan, 1, 3])
    assert (found, "median of 2: 1" in notes) == (["AX", "BX", "CX"], True)


def test_one_item_with_one_period_is_az_and_says_why():
    found, notes = classes([[4]], [1])
    assert (found, "too short a history" in notes) == (["AZ"], True)
