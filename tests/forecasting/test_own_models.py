"""Hyperparameters, and forecasters from outside the project."""

import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from forecasting.errors import InputError
from forecasting.forecaster import Forecaster
from forecasting.models import (
    as_forecaster,
    make_forecaster,
    model_names,
    name_of,
    set_hyperparameters,
)
from forecasting.panel import DemandPanel
from forecasting.storage import load_model, modules_of, save_model

PANEL = DemandPanel.from_array([[1, 2, 3, 6], [4, 4, 4, 8]])
PACKAGE = """
import numpy as np
from sklearn.linear_model import Ridge
from forecasting.distributions import Normal
from forecasting.forecaster import Forecaster, Outlook

class Last(Forecaster):
    def __init__(self, *, factor=1.0):
        self.factor = factor

    def _outlook(self, evidence):
        panel = evidence.panel
        rate = self.factor * panel.quantity[:, -1]
        return Outlook(lambda h: Normal(rate * h, np.sqrt(rate * h), panel.whole))

def ridge():
    return Ridge(alpha=7.0)
"""
ENTRY_POINTS = """[orderpoint.models]
last = acme:Last
ridge = acme:ridge
broken = acme:Missing
tsb = acme:Last
"""


class Keeper(Forecaster):
    def _outlook(self, evidence):
        return self.inner_.outlook(evidence.panel)


@pytest.fixture
def acme(tmp_path, monkeypatch):
    """An installed package that adds models."""
    (tmp_path / "acme.py").write_text(PACKAGE)
    (info := tmp_path / "acme-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: acme\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("acme", None)


@pytest.mark.parametrize(
    ("model", "released", "usual", "value"),
    [
        ("auto", "trees", "n_estimators", 7),
        ("lightgbm", "leaves", "num_leaves", 7),
        ("lightgbm", "leaf_rows", "min_child_samples", 7),
        ("lightgbm", "examples", "max_samples", 7),
        ("mlp", "width", "hidden_size", 7),
        ("mlp", "epochs", "max_iter", 7),
        ("mlp", "penalty", "alpha", 0.7),
        ("regression", "penalty", "alpha", 0.7),
        ("sba", "smoothing", "alpha", 0.7),
    ],
)
def test_a_released_name_sets_the_same_hyperparameter(model, released, usual, value):
    by_method, assigned = make_forecaster(model), make_forecaster(model)
    made = make_forecaster(model, **{released: value})
    by_method.set_params(**{released: value})
    setattr(assigned, released, value)
    for each in made, by_method, assigned:
        assert each.get_params()[usual] == getattr(each, released) == value


@pytest.mark.parametrize(
    ("model", "values", "message"),
    [
        ("lightgbm", {"n_estimator": 5}, "Did you mean 'n_estimators'"),
        ("lightgbm", {"n_estimators": 2.5}, "2.5: give a whole number from 1 to"),
        ("lightgbm", {"learning_rate": "fast"}, "'fast': give a number"),
        ("tsb", {"alpha": 1}, "alpha is 1"),
        ("moments", {"alpha": 1}, "It has none"),
        ("RandomForestRegresor", {}, "such as RandomForestRegressor"),
    ],
)
def test_a_slip_is_refused_with_its_remedy(model, values, message):
    with pytest.raises(InputError, match=message):
        make_forecaster(model, **values)


def test_a_pipelines_hyperparameters_need_no_prefix():
    model = as_forecaster(make_pipeline(StandardScaler(), RandomForestRegressor()))
    set_hyperparameters(model, {"max_samples": 0.5, "standardscaler__with_std": False})
    assert (model.estimator[-1].max_samples, model.estimator[0].with_std) == (0.5, False)
    assert (model.max_samples, name_of(model)) == (160_000, "RandomForestRegressor")


@pytest.mark.usefixtures("acme")
def test_an_installed_package_adds_models():
    assert {"last", "ridge"} <= set(model_names())
    assert "acme" not in sys.modules
    save_model(make_forecaster("last", factor=2.0).fit(PANEL), "model")
    loaded = load_model("model")
    assert name_of(loaded) == "last"
    assert loaded.predict(PANEL, 3).mean.tolist() == [36, 48]
    assert loaded.outlook(PANEL).model.tolist() == ["last", "last"]
    assert make_forecaster("ridge").estimator.alpha == 7
    assert type(make_forecaster("tsb")).__name__ == "TSB"
    with pytest.raises(InputError, match="'broken' of the package acme"):
        make_forecaster("broken")


def test_a_class_that_the_program_does_not_define_needs_trust(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(PACKAGE)
    monkeypatch.syspath_prepend(tmp_path)
    from mine import Last

    save_model(Last(factor=2.0).fit(PANEL), "model")
    assert modules_of(Last()) == {"mine"}
    Last.__qualname__ = "Forgotten"
    del sys.modules["mine"]
    with pytest.raises(InputError, match=r"mine\.Last.*--trust"):
        load_model("model")
    assert "mine" not in sys.modules
    assert load_model("model", trust=["mine.Last"]).predict(PANEL, 1).mean.tolist() == [12, 16]
    del sys.modules["mine"]


def test_a_subclass_keeps_every_kind_of_state():
    dates = pd.date_range("2024-01-01", periods=2, name="day")
    state = {
        "counts": np.array([[1, 2]], dtype=np.int32),
        "none": np.zeros((0, 3)),
        "pairs": {("a", 1): (2.5, None)},
        "kinds": {"x", "y"},
        "means": pd.Series([1.5, np.nan], pd.Index(["007", "B"], name="item"), name="mean"),
        "table": pd.DataFrame({"n": [1, 2], "ok": [True, False]}, dates).set_index(
            "n", append=True
        ),
    }
    model = Keeper().fit(PANEL)
    vars(model).update(state, inner_=make_forecaster("tsb", alpha=0.3).fit(PANEL))
    save_model(model, "model")
    loaded = load_model("model")
    assert {name: repr(getattr(loaded, name)) for name in state.keys() - {"kinds"}} == {
        name: repr(state[name]) for name in state.keys() - {"kinds"}
    }
    assert loaded.kinds == {"x", "y"}
    assert loaded.predict(PANEL, 2).mean.tolist() == model.predict(PANEL, 2).mean.tolist()
