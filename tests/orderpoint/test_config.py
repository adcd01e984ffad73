from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.settings import PlanSettings
from forecasting.errors import InputError
from orderpoint.config import load_settings
from orderpoint.reading import ReadingOptions


def load(text, encoding="utf-8", **overrides):
    Path("s.toml").write_bytes(text.encode(encoding))
    return load_settings("s.toml", overrides, PlanSettings, ReadingOptions)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(encoding):
    text = 'version = 1\r\nlead-time = "3m"\r\n[column]\r\nitem = ["Dépôt", "Réf"]\r\n'
    plan, reading = load(text, encoding)
    assert (plan.lead_time, reading.column) == ("3m", {"item": "Dépôt+Réf"})


def test_flags_win_unless_they_are_not_given():
    plan, _ = load('seed = 1\nlead_time = "3m"', seed=2, lead_time=None)
    assert (plan.seed, plan.lead_time) == (2, "3m")


def test_a_flag_for_one_target_replaces_the_files_other():
    plan, _ = load("service_level = 0.9", fill_rate=0.98)
    assert (plan.service_level, plan.fill_rate) == (None, 0.98)


def test_a_flag_adds_to_the_files_table():
    _, reading = load('[movement]\nZ1 = "issue"\nZ2 = "issue"', movement=["Z2=return"])
    assert reading.movement == {"Z1": "issue", "Z2": "return"}


def test_another_commands_setting_is_fine_in_the_file_but_not_as_a_keyword():
    Path("s.toml").write_text('fill_rate = 0.9\nperiod = "week"')
    assert load_settings("s.toml", {}, ReadingOptions)[0].period == "week"
    with pytest.raises(InputError, match="'fill_rate' is not a setting"):
        load_settings(None, {"fill_rate": 0.9}, ReadingOptions)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("servce_level = 0.9", "Did you mean 'service_level'"),
        ("[plan]\nseed = 1", r"without \[plan\]"),
        ("version = 2", "upgrade"),
        ("service_level = 95", r"service_level = 95: .*less than 1 \(95% is written 0.95\)"),
        ("service_level = 0,95", "not valid TOML.*service_level = 0,95"),
        ("lead_time = 30", "lead_time = 30: .*needs a unit"),
        ("order_cost = true", "not a switch"),
        ('period = "fortnight"', "'day', 'week', 'month'"),
        ("fill-rate = 0.9\nfill_rate = 0.8", "set twice"),
        ("abc_cuts = [0.8]", "more values"),
        ('encoding = "klingon"', "such as utf-8"),
    ],
)
def test_a_fault_names_the_file_and_the_remedy(text, message):
    with pytest.raises(InputError, match=rf"s\.toml.*{message}"):
        load(text)


def test_a_faulty_flag_is_named_as_a_flag():
    with pytest.raises(InputError, match=r"^--service-level 1: "):
        load("", service_level=1)


def test_a_missing_file():
    with pytest.raises(InputError, match="cannot be read"):
        load_settings("nowhere.toml", {}, PlanSettings)


@pytest.mark.parametrize(
    "today",
    [
        "2026-01-05",
        date(2026, 1, 5),
        pd.Timestamp("2026-01-05 23:30", tz="Europe/Paris"),
        np.datetime64("2026-01-05T10:00:00.123456789"),
    ],
)
def test_a_time_of_any_kind_gives_its_day(today):
    assert load("", today=today)[1].today == date(2026, 1, 5)


def test_a_date_that_could_be_read_two_ways_is_refused():
    with pytest.raises(InputError, match="year, month and day"):
        load("", today="05/01/2026")


def test_a_series_is_a_table_and_numpys_true_is_no_number():
    assert load("", routes=pd.Series({"sea": "2m"}))[0].routes == {"sea": ["2m"]}
    with pytest.raises(InputError, match="not a switch"):
        load("", order_cost=np.True_)
