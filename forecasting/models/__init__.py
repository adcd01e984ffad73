"""The forecasters, by name. A model's libraries load when it is first made."""

from collections.abc import Mapping
from difflib import get_close_matches
from importlib import import_module
from typing import TYPE_CHECKING, Any

from forecasting.errors import InputError
from forecasting.models.plugins import installed_models, load_plugin, plugin_name

if TYPE_CHECKING:
    from forecasting.forecaster import Forecaster

BASELINE_MODEL = "moments"
DEFAULT_MODEL = "auto"
MODELS = {
    "auto": "auto.Auto",
    "lightgbm": "boosted.Boosted",
    "regression": "regression.Regression",
    "mlp": "mlp.MLP",
    "pooled": "pooled.Pooled",
    "sba": "classics.SBA",
    "tsb": "classics.TSB",
    "bootstrap": "bootstrap.Bootstrap",
    "moments": "moments.Moments",
}


def model_names() -> list[str]:
    """The built-in models, then those of installed packages."""
    return list(dict.fromkeys([*MODELS, *installed_models()]))


def make_forecaster(name: str, *, seed: int = 0, **hyperparameters: Any) -> "Forecaster":
    """A new, unfitted forecaster: built in, of an installed package, or a scikit-learn regressor.

    >>> make_forecaster("lightgbm", n_estimators=200)
    Boosted(n_estimators=200)
    >>> make_forecaster("Ridge", alpha=3.0)
    Regressor(estimator=Ridge(alpha=3.0))
    """
    forecaster = with_seed(as_forecaster(_maker(name)()), seed)
    return set_hyperparameters(forecaster, hyperparameters)


def as_forecaster(model: Any) -> "Forecaster":
    """A forecaster as it is; a scikit-learn regressor as a forecaster on Orderpoint's features."""
    from sklearn.base import is_regressor

    from forecasting.forecaster import Forecaster

    if isinstance(model, Forecaster):
        return model
    if isinstance(model, type):
        raise InputError(f"the model {model.__name__} is a class: give {model.__name__}() instead")
    if not hasattr(model, "__sklearn_tags__") or not is_regressor(model):
        raise InputError(
            f"an object of type {type(model).__name__} cannot be the model. Give a name, a "
            "Forecaster, what train returns or a scikit-learn regressor; give another library's "
            "output as forecasts"
        )
    from forecasting.models.regressor import Regressor

    return Regressor(model)


def built_in_name(forecaster: "Forecaster") -> str | None:
    """Its name in `MODELS`. A subclass of a built-in model has none."""
    path = f"{type(forecaster).__module__}.{type(forecaster).__name__}"
    return next((name for name, place in MODELS.items() if path == f"{__name__}.{place}"), None)


def name_of(forecaster: "Forecaster") -> str:
    """What results call a forecaster: the name it is made by, its own `name`, or its class's."""
    kind = type(forecaster)
    own = getattr(forecaster, "name", None)
    if not isinstance(own, str) or own in MODELS:
        own = kind.__name__
    return built_in_name(forecaster) or plugin_name(kind) or own


def with_seed(forecaster: "Forecaster", seed: int) -> "Forecaster":
    """Set the seed in place, if the forecaster has one."""
    return forecaster.set_params(seed=seed) if "seed" in forecaster.get_params() else forecaster


def hyperparameter_names(forecaster: "Forecaster") -> dict[str, str]:
    """Each name that sets a hyperparameter, with its key in `get_params`.

    A regressor's own need no `estimator__` in front, nor those of a pipeline's last step its name.
    """
    keys = [key for key in forecaster.get_params() if key != "estimator"]
    prefixes, estimator = ["estimator__"], getattr(forecaster, "estimator", None)
    while steps := getattr(estimator, "steps", None):
        step, estimator = steps[-1]
        prefixes.append(f"{prefixes[-1]}{step}__")
    short = {key.removeprefix(p): key for p in prefixes for key in keys if key.startswith(p)}
    # The regressor's own `max_samples`, say, goes before the forecaster's.
    return {**forecaster.aliases, **{key: key for key in keys}, **short}


def set_hyperparameters(forecaster: "Forecaster", values: Mapping[str, Any]) -> "Forecaster":
    """Set hyperparameters in place. A wrong name, or a value out of bounds, is refused."""
    keys = hyperparameter_names(forecaster)
    for name in values:
        if name not in keys:
            usual = sorted(k for k in keys if "__" not in k and k not in forecaster.aliases)
            raise InputError(
                f"the model '{name_of(forecaster)}' has no hyperparameter '{name}'. "
                + (_choose(name, usual) if usual else "It has none.")
            )
    forecaster.set_params(**{keys[name]: value for name, value in values.items()})
    forecaster.check_params()
    return forecaster


def is_model_name(name: str) -> bool:
    """Whether `make_forecaster` knows the name."""
    return name in MODELS or name in installed_models() or name in _regressors()


def _maker(name: str) -> Any:
    if name in MODELS:
        module, class_name = MODELS[name].split(".")
        return getattr(import_module(f"{__name__}.{module}"), class_name)
    if name in installed_models():
        return load_plugin(name)
    regressors, names = _regressors(), model_names()
    if name not in regressors:
        close = get_close_matches(name, regressors, n=1, cutoff=0.8)
        raise InputError(
            f"there is no model '{name}': choose one of {', '.join(names)}, or a regressor of "
            f"scikit-learn such as {close[0] if close else 'HistGradientBoostingRegressor'}"
        )
    return regressors[name]


def _regressors() -> dict[str, type]:
    """scikit-learn's regressors that need no argument, by the names of their classes."""
    from inspect import signature

    from sklearn.utils import all_estimators

    return {
        name: kind
        for name, kind in all_estimators("regressor")
        if all(p.default is not p.empty for p in signature(kind).parameters.values())
    }


def _choose(wrong: str, names: list[str]) -> str:
    close = get_close_matches(wrong, names, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"It has: {', '.join(names)}."
