"""The forecasters, by name. A model's libraries load when it is first made."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from forecasting.errors import InputError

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


def make_forecaster(name: str, *, seed: int = 0, **settings: Any) -> "Forecaster":
    """A new, unfitted forecaster."""
    if name not in MODELS:
        raise InputError(f"there is no model '{name}': choose one of {', '.join(MODELS)}")
    module, class_name = MODELS[name].split(".")
    forecaster = getattr(import_module(f"{__name__}.{module}"), class_name)(**settings)
    return forecaster.set_params(seed=seed) if "seed" in forecaster.get_params() else forecaster


def name_of(forecaster: "Forecaster") -> str:
    """The name that `make_forecaster` knows this kind of forecaster by."""
    path = f"{type(forecaster).__module__}.{type(forecaster).__name__}"
    names = {f"{__name__}.{place}": name for name, place in MODELS.items()}
    if path not in names:
        raise InputError(f"{path} has no name: add it to forecasting.models.MODELS")
    return names[path]
