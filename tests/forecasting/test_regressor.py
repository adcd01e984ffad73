"""scikit-learn regressors as forecasters."""

import numpy as np
import pytest
from lightgbm import LGBMRegressor
from numpy.testing import assert_array_equal
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import (
    HistGradientBoostingRegressor,
    RandomForestRegressor,
    VotingRegressor,
)
from sklearn.linear_model import GammaRegressor, LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.tree import DecisionTreeRegressor

from forecasting import phrases
from forecasting.errors import InputError
from forecasting.models import as_forecaster, name_of
from forecasting.panel import DemandPanel
from forecasting.storage import check_saveable, load_model, modules_of, save_model, untrusted_types

REGRESSORS = [
    HistGradientBoostingRegressor(max_iter=10, loss="poisson"),
    RandomForestRegressor(3, max_depth=4, max_features=0.3),
    LGBMRegressor(n_estimators=10, verbose=-1),
    GridSearchCV(GammaRegressor(), {"alpha": [1, 3]}, scoring="neg_mean_squared_error", cv=2),
    make_pipeline(StandardScaler(copy=False), Ridge(100.0)),
    VotingRegressor([("near", KNeighborsRegressor(30)), ("ridge", Ridge(100.0))]),
    TransformedTargetRegressor(Ridge(100.0), func=np.log, inverse_func=np.exp),
]
# Synthetic: 150 items whose demand doubles for half of each year, each in its own half.
_RNG = np.random.default_rng(0)
RATE = 20 * (1 + ((np.arange(51) + _RNG.integers(12, size=(150, 1))) % 12 < 6))
DEMAND = _RNG.poisson(RATE)
SEASONAL = DemandPanel.from_array(DEMAND[:, :48])


class Noise(RegressorMixin, BaseEstimator):
    def fit(self, features, target):
        self.fitted_ = True
        return self

    def predict(self, features):
        return np.where(np.sin(1e4 * features[:, -2] + 1e3 * features[:, 3]) > 0, np.nan, -5.0)


def fit(estimator, panel=SEASONAL):
    return as_forecaster(estimator).set_params(max_samples=4000).fit(panel)


@pytest.mark.parametrize("estimator", REGRESSORS, ids=lambda each: type(each).__name__)
def test_a_regressor_learns_the_season_and_loads_again_unchanged(estimator):
    before = repr(estimator), set(vars(estimator))
    model = fit(estimator)
    total, truth = model.predict(SEASONAL, 3), RATE[:, 48:].sum(axis=1)
    assert np.abs(total.mean - truth).mean() < 0.6 * np.abs(90 - truth).mean()
    assert (repr(estimator), set(vars(estimator))) == before

    save_model(model, "model")
    loaded = load_model("model")
    assert name_of(loaded) == name_of(model)
    assert_array_equal(loaded.predict(SEASONAL, 3).values, total.values)


def test_the_errors_of_a_regressor_that_memorises_are_learned_out_of_sample():
    total = fit(DecisionTreeRegressor()).predict(SEASONAL, 3)
    covered = (DEMAND[:, 48:].sum(axis=1) <= total.quantile(0.9)).mean()
    assert covered == pytest.approx(0.9, abs=0.08)


def test_a_regressor_without_a_seed_gives_the_same_forecast_twice():
    forest = RandomForestRegressor(2, max_depth=3, max_features=0.3)
    assert_array_equal(*(fit(forest).predict(SEASONAL, 3).mean for _ in range(2)))


def test_a_regressor_that_is_given_no_weight_is_named():
    horizon = np.full(SEASONAL.n_items, 3.0)
    outlook = fit(Noise()).outlook(SEASONAL)
    assert outlook.notes(horizon)[phrases.REGRESSOR_UNUSED].all()
    assert np.isfinite(outlook.total(horizon).mean).all()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Ridge, r"give Ridge\(\)"),
        (LogisticRegression(), "LogisticRegression cannot be the model"),
        (3, "int cannot be the model"),
        (Ridge(alpha=-1), "Ridge failed.*alpha"),
    ],
)
def test_what_cannot_forecast_is_refused(model, message):
    with pytest.raises(InputError, match=message):
        fit(model)


def test_a_function_of_the_users_is_loaded_only_if_trusted(tmp_path, monkeypatch):
    (tmp_path / "steps_of_mine.py").write_text("def halve(features):\n    return features / 2\n")
    monkeypatch.syspath_prepend(tmp_path)
    from steps_of_mine import halve

    model = fit(make_pipeline(FunctionTransformer(halve), Ridge()))
    save_model(model, "model")
    assert untrusted_types("model") == ["steps_of_mine.halve"]
    assert modules_of(model) == {"steps_of_mine"}
    with pytest.raises(InputError, match=r"steps_of_mine\.halve.*--trust"):
        load_model("model")
    loaded = load_model("model", trust=["steps_of_mine.halve"])
    assert_array_equal(loaded.predict(SEASONAL, 3).mean, model.predict(SEASONAL, 3).mean)


def test_a_lambda_is_refused_before_any_fit():
    pipeline = make_pipeline(FunctionTransformer(lambda features: features), Ridge())
    with pytest.raises(InputError, match=r"cannot be saved.*lambda"):
        check_saveable(as_forecaster(pipeline))


@pytest.mark.parametrize(("field", "value"), [("left", 0), ("right", 999), ("feature_idx", 999)])
def test_a_tree_that_points_outside_itself_is_refused(field, value):
    model = fit(HistGradientBoostingRegressor(max_iter=5))
    model.hurdle_.size.parts[0].estimator._predictors[0][0].nodes[field][0] = value
    with pytest.raises(InputError, match="points outside"):
        save_model(model, "model")
