"""Learned lead times against one pooled distribution, on orders placed after a cut date.

python benchmarks/lead_times.py DATA/scms/purchase_orders.csv
"""

import sys

import numpy as np
import pandas as pd

from experiments.analysis.lead_times import usable_receipts
from forecasting.distributions import Floats
from forecasting.statistical.lead_times import LeadTimeModel

CHANCES = np.array([[0.5, 0.8, 0.9, 0.95]])
YEARS = range(2009, 2015)


def pinball(quantiles: Floats, days: Floats) -> float:
    error = days[:, None] - quantiles
    return float(np.maximum(CHANCES * error, (CHANCES - 1) * error).mean())


def days_taken(orders: pd.DataFrame) -> Floats:
    return (orders["delivery_date"] - orders["order_date"]).dt.days.dropna().to_numpy(float)


def score_year(receipts: pd.DataFrame, year: int) -> dict[str, float]:
    """Learn from what was known on 1 January, and score that year's orders."""
    cut = np.datetime64(f"{year}-01-01")
    known, _ = usable_receipts(receipts, cut)
    final, _ = usable_receipts(receipts, np.datetime64("2100-01-01"))
    later = final[final["order_date"].dt.year == year]
    days = days_taken(later)
    learned = LeadTimeModel().fit(known, cut).predict(later).quantile(CHANCES)
    ageless = LeadTimeModel(half_life_days=np.inf).fit(known, cut).predict(later).quantile(CHANCES)
    pooled = np.quantile(days_taken(known), CHANCES[0])[None]
    return {
        "orders": len(later),
        "pooled": pinball(pooled, days),
        "learned": pinball(learned, days),
        "no_recency": pinball(ageless, days),
        "pooled_within_q0.9": (days <= pooled[:, 2]).mean(),
        "learned_within_q0.9": (days <= learned[:, 2]).mean(),
    }


def main(path: str) -> None:
    receipts = pd.read_csv(path, parse_dates=["order_date", "delivery_date"])
    receipts = receipts.rename(columns={"vendor": "supplier", "mode": "route"})
    table = pd.DataFrame([score_year(receipts, year) for year in YEARS], index=YEARS, dtype=float)
    total = table["orders"].sum()
    table.loc["all"] = table.mul(table["orders"], axis=0).sum() / total
    table.loc["all", "orders"] = total
    table["ratio"] = table["learned"] / table["pooled"]
    print(table.round(3).to_string())


if __name__ == "__main__":
    main(sys.argv[1])
