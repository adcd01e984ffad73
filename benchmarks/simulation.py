"""The simulator's speed, and what searching by simulation gains, on synthetic items.

python benchmarks/simulation.py
"""

import time

import numpy as np
import pandas as pd
from scipy.stats import nbinom

from policies.policy import Policy
from policies.search import Costs, Goal, Search
from policies.simulation.monte_carlo import MonteCarlo, Scenario, estimate

N_ITEMS = 12
TARGET = 0.95


def catalogue() -> tuple[Scenario, dict[str, object]]:
    """Weekly demand from smooth to lumpy, with random lead times, minimum orders and packs."""
    rng = np.random.default_rng(0)
    mean, dispersion = np.geomspace(0.5, 20, N_ITEMS), rng.uniform(1.2, 8, N_ITEMS)
    chances = (np.arange(200) + 0.5) / 200
    scenario = Scenario(
        demand=nbinom.ppf(chances, (mean / (dispersion - 1))[:, None], 1 / dispersion[:, None]),
        demand_chances=np.full(200, 1 / 200),
        lead_time=rng.integers(1, 7, (N_ITEMS, 1)) + np.array([0.0, 1, 3]),
        lead_time_chances=np.array([0.6, 0.3, 0.1]),
        warm_up=20,
        periods=260,
        runs=200,
    )
    terms = {
        "costs": Costs(order_cost=rng.uniform(10, 80, N_ITEMS), holding_cost=1),
        "moq": rng.choice([0, 2, 6], N_ITEMS) * np.ceil(mean),
        "pack_size": rng.choice([1, 1, 5], N_ITEMS),
    }
    return scenario, terms


def tuned_point(search: Search) -> Policy:
    """The baseline: Wilson's lot, with the best reorder point for it by brute force."""
    best = []
    for item, (_, lot) in enumerate(search.start):
        trials = np.array([(point, lot) for point in range(*search.limits[:, item, 0])])
        best.append(trials[search.score(trials, np.full(len(trials), item)).argmin()])
    return search.policy(np.array(best))


def gains(rule: str) -> pd.DataFrame:
    scenario, terms = catalogue()
    goal = Goal(rule=rule, fill_rate=TARGET, **terms)
    search, fresh = Search(MonteCarlo(scenario, 1), goal), MonteCarlo(scenario, 2)
    methods = {
        "textbook": lambda: search.policy(search.start),
        "tuned point": lambda: tuned_point(search),
        "local": search.local,
        "genetic": search.genetic,
    }
    rows = {}
    for name, find in methods.items():
        began = time.process_time()
        tallies = fresh.play(find())
        fill_rate = estimate(tallies.served, tallies.demand)
        rows[name] = {
            "cost": estimate(goal.costs.of(tallies), tallies.periods).value.sum(),
            "least_fill_rate": fill_rate.value.min(),
            "mean_fill_rate": fill_rate.value.mean(),
            "items_missing": (fill_rate.high < TARGET).sum(),
            "seconds_an_item": (time.process_time() - began) / N_ITEMS,
        }
    table = pd.DataFrame(rows).T
    return table.assign(cost=table["cost"] / table.loc["textbook", "cost"])


if __name__ == "__main__":
    for rule in ("qr", "ss"):
        print(f"\n{rule}\n{gains(rule).round(3).to_string()}")
