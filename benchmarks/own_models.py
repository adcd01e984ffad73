"""How regressors and supplied intervals forecast totals of six months, on a monthly history.

    python benchmarks/own_models.py DATA/hospital/demand.csv

Needs the extra [statsforecast]. The last 24 months are replayed for a sample of the items.
"""

import argparse
import warnings

import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import Ridge
from statsforecast import StatsForecast
from statsforecast.models import AutoETS

import orderpoint

REPLAY = {
    "lead_time": "5m",
    "test_periods": 24,
    "replan_every": "6m",
    "refit_every": "12m",
    "targets": [0.95],
    "tracking": False,
}
SCORES = ["candidate", "pinball_ratio", "coverage_q0.8", "coverage_q0.95"]


def complete_series(path: str, count: int) -> pd.DataFrame:
    """A sample of the items that have a figure in every month, under statsforecast's names."""
    table = pd.read_csv(path, dtype={"item": str}, parse_dates=["date"])
    by_month = table.pivot(index="date", columns="item", values="quantity").dropna(axis="columns")
    sample = by_month.sample(min(count, by_month.shape[1]), axis="columns", random_state=0)
    series = sample.melt(ignore_index=False, value_name="y").reset_index()
    return series.rename(columns={"item": "unique_id", "date": "ds"}).astype({"y": float})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("demand")
    parser.add_argument("--items", type=int, default=400)
    options = parser.parse_args()
    warnings.simplefilter("ignore", orderpoint.OrderpointWarning)
    series = complete_series(options.demand, options.items)

    models = ["lightgbm", HistGradientBoostingRegressor(), Ridge()]
    rows = [orderpoint.backtest(series, models=models, **REPLAY).summary]
    ets = StatsForecast([AutoETS(model="ANN", alias="ETS")], freq="MS")
    past = ets.cross_validation(df=series, h=6, step_size=6, n_windows=4, level=[80, 95])
    for correlation in 0, None, 1:
        result = orderpoint.backtest(
            series, forecasts=past, models="ETS", step_correlation=correlation, **REPLAY
        )
        name = f"ETS, correlation {'estimated' if correlation is None else correlation}"
        rows.append(result.summary.tail(1).assign(candidate=name))
    print(pd.concat(rows)[SCORES].round(3).to_string(index=False))


if __name__ == "__main__":
    main()
