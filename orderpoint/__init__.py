"""From demand history to stock levels and orders.

Each job takes DataFrames or files, and the command line's flags as keywords::

    import orderpoint

    plan = orderpoint.plan(demand, items=items, service_level=0.95)
    plan.orders
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from forecasting.errors import InputError
    from orderpoint.api.backtest import backtest
    from orderpoint.api.check import check
    from orderpoint.api.classify import classify
    from orderpoint.api.compare import compare
    from orderpoint.api.forecast import forecast
    from orderpoint.api.plan import plan
    from orderpoint.api.simulate import simulate
    from orderpoint.api.stock_card import stock_card
    from orderpoint.api.suppliers import suppliers
    from orderpoint.api.train import train

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "backtest",
    "check",
    "classify",
    "compare",
    "forecast",
    "plan",
    "simulate",
    "stock_card",
    "suppliers",
    "train",
]


def __getattr__(name: str) -> Any:
    """Load a job when it is first used, so that the command line starts at once."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "forecasting.errors" if name == "InputError" else f"{__name__}.api.{name}"
    return getattr(import_module(home), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
