"""DEMAND.csv OUT.csv: twelve months ahead by mlforecast and LightGBM, with conformal intervals."""

import sys

import pandas as pd
from lightgbm import LGBMRegressor
from mlforecast import MLForecast
from mlforecast.lag_transforms import ExpandingMean, ExponentiallyWeightedMean, RollingMean
from mlforecast.utils import PredictionIntervals

demand = pd.read_csv(sys.argv[1], dtype={"item": str}, parse_dates=["date"])
demand.columns = ["unique_id", "ds", "y"]
means = [RollingMean(3), RollingMean(12), ExpandingMean(), ExponentiallyWeightedMean(0.1)]
model = MLForecast(
    LGBMRegressor(n_estimators=100, verbosity=-1),
    freq="MS",
    lags=[1, 2, 3, 12],
    lag_transforms={1: means},
)
model.fit(demand, prediction_intervals=PredictionIntervals(n_windows=2, h=12))
model.predict(12, level=[80, 95]).to_csv(sys.argv[2], index=False)
