import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import orderpoint
from forecasting.models import make_forecaster

QUICK = {"test_periods": 24, "replan_every": "3m", "policy": "rt", "targets": [0.5, 0.9, 0.99]}
# The same level for items that sell from 1 to 12 a month is a poor rule.
RATES = np.linspace(1, 12, 40)[:, None]
MIXED = np.random.default_rng(0).poisson(RATES, (40, 60)).astype(float)


def test_settings_that_beat_the_users_levels_in_both_parts_are_confirmed(backtest, inputs_of):
    best = backtest(inputs_of(MIXED, current_max=30), **QUICK).best_settings
    assert best.confirmed
    assert "less stock than your current levels" in str(best.note)
    assert best.values.keys() & {"match_service", "service_level"}
    assert "test_periods" not in best.values


def test_the_later_part_confirms_the_choice_and_has_no_say_in_it(backtest, inputs_of):
    # The first 13 replayed months are the earlier part. After them, slow items take off.
    changed = MIXED.copy()
    changed[:20, 49:] = 9
    first, second = (
        backtest(inputs_of(history, current_max=30), ["pooled", "sba"], **QUICK).best_settings
        for history in (MIXED, changed)
    )
    assert (first.confirmed, second.confirmed) == (True, False)
    assert first.values == second.values
    assert "won before 2024-02-01" in str(second.note)
    assert "not confirmed" in str(second.note)


def test_a_target_that_was_given_is_kept(backtest, inputs_of):
    best = backtest(inputs_of(MIXED, current_max=30), fill_rate=0.97, **QUICK).best_settings
    assert best.values == {"model": "pooled", "policy": "rt", "lead_time": "2m", "fill_rate": 0.97}


def test_a_replay_too_short_to_halve_confirms_nothing(backtest, inputs_of):
    best = backtest(inputs_of(MIXED), test_periods=3).best_settings
    assert not best.confirmed
    assert "too little" in str(best.note)


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    months = pd.date_range("2020-01-01", periods=60, freq="MS")
    wide = pd.DataFrame(MIXED, columns=pd.Index(months, name="date")).rename_axis("k")
    return wide.stack().rename("quantity").reset_index()


def test_the_file_plans_the_same_export(export):
    given = {"lead_time": "2m", "column": {"item": "k"}, "order_cost": 5, "language": "fr"}
    models = {"models": ["tsb", "pooled"], "params": {"tsb.alpha": 0.2}}
    result = orderpoint.backtest(
        export, out="out", tracking=False, class_service_levels={"C": 0.8}, **QUICK | given | models
    )
    stored = tomllib.loads(Path("out/best_settings.toml").read_text("utf-8"))
    assert stored == {"version": 1, **result.best_settings.values}
    assert stored.items() >= given.items()
    assert ("params" in stored) == (stored["model"] == "tsb")
    plan = orderpoint.plan(export, config="out/best_settings.toml", tracking=False)
    assert (plan.settings.model, plan.settings.order_cost) == (stored["model"], 5)


def test_a_model_object_is_not_named_in_the_file(export):
    models = {"mine": make_forecaster("tsb")}
    export = export.rename(columns={"k": "item"})
    orderpoint.backtest(export, models=models, lead_time="1m", out="out", tracking=False, **QUICK)
    text = Path("out/best_settings.toml").read_text("utf-8")
    assert "model" not in tomllib.loads(text)
    assert "pass it as model=" in text
