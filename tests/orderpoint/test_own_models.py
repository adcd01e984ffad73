"""Models of the user's own, through the functions and the commands."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import orderpoint
from forecasting.distributions import Normal
from forecasting.forecaster import Forecaster, Outlook
from forecasting.models import make_forecaster
from forecasting.storage import load_model

# Synthetic: 80 items whose demand doubles for half of each year, each in its own half.
_RNG = np.random.default_rng(0)
_RATE = 20 * (1 + ((np.arange(40) + _RNG.integers(12, size=(80, 1))) % 12 < 6))
DEMAND = pd.DataFrame(
    {
        "item": np.repeat([f"P{number:02}" for number in range(80)], 40),
        "date": np.tile(pd.date_range("2020-01-01", periods=40, freq="MS"), 80),
        "quantity": _RNG.poisson(_RATE).ravel(),
    }
)
TERMS = {"lead_time": "2m", "service_level": 0.95, "tracking": False}


class Flat(Forecaster):
    """`factor` times the catalogue's mean, for every item."""

    def __init__(self, *, factor=1.0):
        self.factor = factor

    def _learn(self, panel):
        self.rate_ = panel.quantity.mean()

    def _outlook(self, evidence):
        rate, whole = self.factor * self.rate_, evidence.panel.whole
        return Outlook(lambda horizon: Normal(rate * horizon, np.sqrt(rate * horizon), whole))


def mean_a_period(**keywords):
    return orderpoint.forecast(DEMAND, **keywords)["mean"].mean() / DEMAND["quantity"].mean()


def test_a_trained_model_gives_a_plan_in_one_call():
    training = orderpoint.train(
        DEMAND, model="tsb", params={"alpha": 0.3}, out="kept", tracking=False
    )
    plans = [
        orderpoint.plan(DEMAND, model=model, **TERMS).table
        for model in (training, training.model, Path("kept"), make_forecaster("tsb", alpha=0.3))
    ]
    for table in plans[1:]:
        assert_frame_equal(table, plans[0])
    assert not plans[0].equals(orderpoint.plan(DEMAND, model="tsb", **TERMS).table)


def test_a_regressor_gives_a_plan_in_one_call():
    regressor = HistGradientBoostingRegressor(max_iter=20)
    plan = orderpoint.plan(DEMAND, model=regressor, **TERMS)
    assert set(plan.table["model"]) == {plan.settings.model} == {"HistGradientBoostingRegressor"}
    truth = _RATE[:, 28:31].sum(axis=1)
    assert np.corrcoef(plan.table["order_up_to"], truth)[0, 1] > 0.8
    assert not hasattr(regressor, "n_features_in_")

    named = {"model": "HistGradientBoostingRegressor", "params": ["max_iter=20"]}
    assert_frame_equal(orderpoint.plan(DEMAND, **named, **TERMS).table, plan.table)


def test_a_fitted_forecaster_is_used_as_it_is_and_no_object_is_changed():
    unfitted = Flat()
    fitted = orderpoint.train(DEMAND.assign(quantity=7), model=unfitted, tracking=False).model
    assert mean_a_period(model=unfitted, params={"factor": 2}) == pytest.approx(2)
    assert vars(unfitted) == {"factor": 1.0}
    assert set(orderpoint.forecast(DEMAND, model=fitted, params={"factor": 2})["mean"]) == {7}
    orderpoint.backtest(DEMAND, model=fitted, test_periods=5, **TERMS)
    assert fitted.rate_ == 7


def test_a_flag_adds_to_the_hyperparameters_of_the_file_and_wins(cli):
    DEMAND.to_csv("demand.csv", index=False)
    Path("settings.toml").write_text(
        'model = "lightgbm"\n[params]\ntrees = 3\nnum_leaves = 4\n[params.tsb]\nalpha = 0.3\n'
    )
    flags = ["--param", "n_estimators=5", "--param", "lightgbm.max_samples=900"]
    done = cli(
        "train", "demand.csv", "--config", "settings.toml", *flags, "--out", "kept", "--no-tracking"
    )
    assert done.status == 0, done.err
    model = load_model("kept")
    assert (model.n_estimators, model.num_leaves, model.max_samples) == (5, 4, 900)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"params": {"n_estimator": 5}}, "Did you mean 'n_estimators'"),
        ({"params": {"auto.n_estimator": 5}}, "Did you mean 'n_estimators'"),
        ({"params": {"atuo.n_estimators": 5}}, "no such model"),
        ({"params": {"n_estimators": 0}}, "from 1 to"),
        ({"params": {"n_estimators": Ridge()}}, "on the model itself"),
        ({"model": DEMAND}, "as forecasts"),
        ({"model": Flat(), "forecasts": DEMAND}, "only one of them"),
    ],
)
def test_a_slip_is_refused_before_anything_is_read(keywords, message):
    with pytest.raises(orderpoint.InputError, match=message):
        orderpoint.plan("not there.csv", **keywords, **TERMS)


@pytest.mark.parametrize(
    ("models", "names"),
    [
        ([Flat(), "TSB", Flat(factor=0.5)], ["Flat", "tsb", "Flat (2)"]),
        ([make_forecaster("tsb", alpha=0.3), "tsb"], ["tsb (2)", "tsb"]),
        ({"mine": Flat(), "baseline": "tsb"}, ["mine", "baseline (2)"]),
        (make_pipeline(StandardScaler(), Ridge()), ["Ridge"]),
    ],
)
def test_every_model_of_a_backtest_has_a_name_and_a_score_of_its_own(models, names):
    summary = orderpoint.backtest(
        DEMAND, models=models, test_periods=5, refit_every="1y", targets=[0.9], **TERMS
    ).summary
    assert summary["candidate"].tolist() == ["baseline", *names]
    assert summary["pinball"].is_unique


def test_a_regressor_is_registered_and_loaded_again():
    regressor = HistGradientBoostingRegressor(max_iter=5)
    training = orderpoint.train(DEMAND, model=regressor, register="own", test_periods=1)
    assert training.registration.champion
    tables = [orderpoint.forecast(DEMAND, model=m) for m in (training, "models:/own@champion")]
    assert_frame_equal(*tables)
    assert [path for path in Path().rglob("*") if path.suffix in (".pkl", ".joblib")] == []


def test_a_cluster_plans_with_a_regressor_as_one_machine_does():
    from distributed import LocalCluster

    alone = orderpoint.plan(DEMAND, model=Ridge(), **TERMS).table
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        shared = orderpoint.plan(
            DEMAND, model=Ridge(), scheduler=cluster.scheduler_address, **TERMS
        )
    assert_frame_equal(shared.table, alone)
