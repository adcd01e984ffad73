"""What planning a network as one is worth, and how long it takes.

    python benchmarks/networks.py replay DATA/groceries --lead-time 4w --periods 40
    python benchmarks/networks.py replay DATA/clinics --lead-time 4m --periods 15
    python benchmarks/networks.py scale --parts 10000

A folder holds the demand, network.csv, and perhaps what_happened.csv with the real closing_stock.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import orderpoint
from forecasting.models import DEFAULT_MODEL

FILL_RATE = 0.95
STORES, MONTHS = 10, 48


def replay(folder: Path, lead_time: str, periods: int, model: str) -> None:
    result = orderpoint.backtest(
        next(folder.glob("demand.csv*")),
        network=folder / "network.csv",
        lead_time=lead_time,
        test_periods=periods,
        model=model,
        fill_rate=FILL_RATE,
        policy="rt",
        targets=[0.9, 0.98],
        tracking=False,
    )
    print(result.verdict, *result.statistics, sep="\n")
    print(result.frontier[["candidate", "target", "fill_rate", "stock_units"]].round(3))
    rows, places = result.items, result.inputs.places
    where = np.where(rows["store"].isin(places["supplied_by"]), "depots", "stores")
    print(rows.groupby(["candidate", where])["stock_units"].sum().unstack().round())
    if (record := folder / "what_happened.csv").is_file():
        real = pd.read_csv(record, parse_dates=["date"])
        real = real[real["date"] >= np.sort(real["date"].unique())[-periods]]
        print(
            f"The stores really held {real.groupby('date')['closing_stock'].sum().mean():,.0f}, "
            f"closed {(real['closing_stock'] == 0).mean():.1%} of their months with none, "
            f"and received {real['received'].sum() / real['ordered'].sum():.0%} of their orders."
        )


def scale(n_parts: int, model: str) -> None:
    """Synthetic parts in ten stores, and the same rows as items that have nothing in common."""
    rng, stores = np.random.default_rng(0), np.array([f"S{at}" for at in range(STORES)])
    rates = rng.lognormal(-0.5, 1.5, (n_parts, 1, 1)) * rng.lognormal(0, 0.5, (n_parts, STORES, 1))
    quantity = rng.poisson(rates * rng.gamma(4, 1 / 4, (n_parts, 1, MONTHS)))
    part, store, month = quantity.nonzero()
    dates = pd.date_range("2020-01-01", periods=MONTHS, freq="MS")[month]
    lines = pd.DataFrame({"date": dates, "quantity": quantity[quantity > 0]})
    network = pd.DataFrame({"store": stores, "supplied_by": "DEPOT", "transit_days": 14})
    jobs = {
        "separate items": (lines.assign(item=part * STORES + store), None),
        "in a network": (lines.assign(item=part, store=stores[store]), network),
    }
    given = {"lead_time": "4m", "fill_rate": FILL_RATE, "model": model, "tracking": False}
    for name, (demand, links) in jobs.items():
        with tempfile.TemporaryDirectory() as folder:
            began = time.process_time()
            plan = orderpoint.plan(demand, network=links, out=folder, **given)
            seconds = time.process_time() - began
        print(f"{name:15} {len(plan.table):,} rows, {seconds:.1f} CPU seconds", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=["replay", "scale"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--lead-time", default="4w")
    parser.add_argument("--periods", type=int, default=40)
    parser.add_argument("--parts", type=int, default=10_000)
    parser.add_argument("--model", default=DEFAULT_MODEL)
    given = parser.parse_args()
    warnings.simplefilter("ignore", orderpoint.OrderpointWarning)
    if given.job == "scale":
        scale(given.parts, given.model)
    elif given.folder is None:
        parser.error("replay needs a folder")
    else:
        replay(given.folder, given.lead_time, given.periods, given.model)


if __name__ == "__main__":
    main()
