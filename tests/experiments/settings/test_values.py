from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.backtesting.settings import BacktestSettings
from experiments.settings import ForecastSettings, PlanSettings
from experiments.settings.simulation import SimulationSettings
from forecasting.calendar import parse_duration


@given(
    st.integers(1, 9999), st.sampled_from(["{}%", "{} %", "{}\N{NO-BREAK SPACE}%"]), st.booleans()
)
def test_a_percentage_is_the_very_number_that_its_share_is(hundredths, form, with_comma):
    text = form.format(Decimal(hundredths) / 100).replace(".", "," if with_comma else ".")
    assert PlanSettings(fill_rate=text).fill_rate == float(Decimal(hundredths) / 10_000)


def test_percentages_serve_in_lists_and_tables():
    settings = BacktestSettings(
        targets="80%, 0.9",
        abc_cuts=["70%", 0.9],
        class_service_levels=["c=80%"],
        holding_rate_per_year="120%",
    )
    assert (settings.targets, settings.abc_cuts) == ([0.8, 0.9], (0.7, 0.9))
    assert (settings.class_service_levels["CY"], settings.holding_rate_per_year) == (0.8, 1.2)


@pytest.mark.parametrize(
    "wrong", [{"fill_rate": "100%"}, {"fill_rate": "%"}, {"budget": "5%"}, {"seed": "1%"}]
)
def test_a_percentage_is_refused_where_it_has_no_meaning(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        PlanSettings(**wrong)


@given(st.timedeltas(timedelta(0), timedelta(days=10_000)))
def test_any_kind_of_timedelta_is_a_duration(span):
    for value in span, pd.Timedelta(span), np.timedelta64(span):
        days = parse_duration(PlanSettings(lead_time=value).lead_time)
        assert days == pytest.approx(span.total_seconds() / 86_400, abs=1e-8)


def test_timedeltas_serve_wherever_durations_do():
    week = pd.Timedelta(weeks=1)
    assert PlanSettings(routes={"a": week, "b": [week, "1m"]}).routes == {
        "a": ["7d"],
        "b": ["7d", "1m"],
    }
    assert PlanSettings(lead_time=np.timedelta64(3, "M")).lead_time == "3m"
    assert ForecastSettings(horizon=week).horizon == ["7d"]
    assert ForecastSettings(horizon=[3, week]).horizon == ["3", "7d"]
    assert SimulationSettings(lead_time=week).lead_time == [("7d", 1)]
    assert SimulationSettings(lead_time={week: "100%"}).lead_time == [("7d", 1)]


@pytest.mark.parametrize(
    ("value", "reason"),
    [(timedelta(-1), "negative"), (pd.NaT, "not a duration"), (np.timedelta64(5), "needs a unit")],
)
def test_a_timedelta_that_is_no_duration(value, reason):
    with pytest.raises(ValueError, match=reason):
        PlanSettings(lead_time=value)


def test_a_models_name_in_any_case_unless_a_folder_has_it():
    Path("SBA").mkdir()
    assert BacktestSettings(models="TSB,SBA").models == ["tsb", "SBA"]


def test_numpys_numbers_and_arrays_are_numbers_and_lists():
    settings = BacktestSettings(test_periods=np.int64(6), targets=np.array([0.5, 0.75]))
    assert (settings.test_periods, settings.targets) == (6, [0.5, 0.75])
