"""The speed and the answers of `optimal_qr` beside stockpyl, on synthetic items.

Needs `pip install --no-deps stockpyl==1.0.2`. Run: python benchmarks/optimal_qr.py
"""

import time
import timeit

import numpy as np
from stockpyl.rq import r_q_eil_approximation

from policies.classical import has_optimal_qr, optimal_qr

N_ITEMS = 17_000


def main() -> None:
    rng = np.random.default_rng(0)
    demand, holding = rng.lognormal(5, 1.5, N_ITEMS), rng.lognormal(1, 1, N_ITEMS)
    yearly_std, lead_time = demand * rng.uniform(0.05, 0.5, N_ITEMS), rng.uniform(0.02, 2, N_ITEMS)
    shortage, ordering = holding * rng.uniform(2, 50, N_ITEMS), rng.uniform(10, 200, N_ITEMS)
    items = {
        "demand": demand,
        "std": yearly_std * np.sqrt(lead_time),
        "order_cost": ordering,
        "holding_cost": holding,
        "shortage_cost": shortage,
    }

    def solve() -> np.ndarray:
        solvable = has_optimal_qr(**items)
        chosen = {name: figures[solvable] for name, figures in items.items()}
        best = optimal_qr(mean=(demand * lead_time)[solvable], **chosen)
        answers = np.full((N_ITEMS, 3), np.nan)
        answers[solvable] = np.column_stack([best.reorder_point, best.lot_size, best.cost])
        return answers

    seconds = np.median(timeit.repeat(solve, timer=time.process_time, number=1, repeat=5))
    started = time.process_time()
    rows = zip(holding, shortage, ordering, demand, yearly_std, lead_time, strict=True)
    theirs = np.array([r_q_eil_approximation(*row) for row in rows])
    peer_seconds = time.process_time() - started

    ours = solve()
    print(f"CPU seconds for {N_ITEMS} items: Orderpoint {seconds:.3f}, stockpyl {peer_seconds:.1f}")
    print(f"{peer_seconds / seconds:.0f} times as fast")
    print(f"Largest gap in r and Q: {np.nanmax(np.abs(ours - theirs)[:, :2]):.1e} units")
    print(f"Largest gap in cost: {np.nanmax(np.abs(ours / theirs - 1)[:, 2]):.1e} of it")
    unsolved, peer_unsolved = np.isnan(ours[:, 0]), np.isnan(theirs[:, 0])
    print(f"No solution: {unsolved.sum()} items; disputed: {(unsolved != peer_unsolved).sum()}")


if __name__ == "__main__":
    main()
