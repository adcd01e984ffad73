import pytest

from experiments.backtesting.job import run_backtest
from experiments.backtesting.settings import BacktestSettings
from forecasting.models import make_forecaster


@pytest.fixture(scope="session")
def backtest():
    def run(inputs, models=("pooled",), **given):
        defaults = {"lead_time": "2m", "test_periods": 12, "targets": [0.5, 0.8, 0.99]}
        forecasters = {name: make_forecaster(name) for name in models}
        return run_backtest(inputs, BacktestSettings(**defaults | given), forecasters)

    return run
