import numpy as np
import pandas as pd
import pytest

from experiments.backtesting.comparison import Comparison, StockRatio
from experiments.backtesting.verdict import verdict


def summary(policy="auto", cost=100.0):
    return pd.DataFrame(
        {
            "candidate": ["baseline", "auto"],
            "policy": ["auto", policy],
            "fill_rate": [0.8, 0.9],
            "value_fill_rate": [0.7, 0.6],
            "total_cost_per_year": [100.0, cost],
        }
    )


@pytest.mark.parametrize(
    ("ratio", "low", "high", "bounded", "words"),
    [
        (0.7, 0.6, 0.8, False, "auto needs 30% less stock"),
        (1.2, 1.1, 1.3, False, "The textbook rule wins"),
        (0.95, 0.8, 1.1, False, "No clear winner"),
        (0.9, np.nan, np.nan, False, "too few items"),
        (np.nan, np.nan, np.nan, False, "cannot be compared"),
        (1.5, 1.4, 1.6, True, "cannot be compared"),
    ],
)
def test_the_verdict_says_who_wins(ratio, low, high, bounded, words):
    stock = StockRatio(ratio, low, high, bounded)
    comparison = Comparison("auto", stock, stock, 0.8, 0.7, 0.75)
    assert words in str(verdict(summary(), [comparison]))


@pytest.mark.parametrize(("cost", "words"), [(85, "15% less"), (110, "rule wins: auto costs 10%")])
def test_the_cost_policy_is_judged_by_cost(cost, words):
    assert words in str(verdict(summary("cost", cost), []))
