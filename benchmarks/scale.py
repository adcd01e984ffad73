"""How time and memory grow with the catalogue. Every job tracks, and writes all its files.

python benchmarks/scale.py DATA/raf plan:17000 backtest:17000 plan:1000000 daily:30000
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import ORDERPOINT, codes, measure, write_demand, write_tiled

DAYS = 1900
COMMANDS = {
    "plan": "plan",
    "daily": "plan",
    "backtest": "backtest --test-periods 12 --replan-every 3m",
}


def write_daily(n_items: int, target: Path) -> None:
    """Synthetic daily sales with a weekly pattern, and lead times of up to 90 days."""
    rng = np.random.default_rng(0)
    week = 1 + 0.3 * np.sin(2 * np.pi * np.arange(DAYS) / 7)
    quantity = rng.poisson(rng.lognormal(-1, 1.5, (n_items, 1)) * week).astype(np.int32)
    write_demand(quantity, pd.date_range("2020-01-01", periods=DAYS), target)
    columns = {"lead_time_days": rng.integers(0, 91, n_items), "unit_cost": 10}
    pd.DataFrame(columns, codes(n_items)).to_csv(target.with_name("items.csv"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with demand.csv and items.csv")
    parser.add_argument("jobs", nargs="+", metavar="JOB:ITEMS", help=", ".join(COMMANDS))
    parser.add_argument("--flags", default="", help="more flags, such as '--scheduler local'")
    arguments = parser.parse_args()
    for job in arguments.jobs:
        kind, n_items = job.split(":")
        with tempfile.TemporaryDirectory() as scratch:
            demand = Path(scratch, "demand.parquet")
            if kind == "daily":
                write_daily(int(n_items), demand)
            else:
                write_tiled(arguments.data, int(n_items), demand)
            call = f"{COMMANDS[kind]} demand.parquet --items items.csv --out out {arguments.flags}"
            print(f"{job:18} {measure(ORDERPOINT, call, Path(scratch))}", flush=True)


if __name__ == "__main__":
    main()
