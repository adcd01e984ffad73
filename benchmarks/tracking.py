"""What tracking adds to a plan of 17,000 synthetic items from a trained model.

Run: python benchmarks/tracking.py
"""

import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from orderpoint.api.train import train
from orderpoint.sample import spare_parts

ITEMS, REPEATS = 17_000, 3
CASES = {
    "no tracking": ["--model", "model", "--no-tracking"],
    "existing store": ["--model", "model"],
    "new store": ["--model", "model", "--tracking-uri", "sqlite:///new/mlflow.db"],
    "model from the registry": ["--model", "models:/spares@champion"],
}


def seconds(folder: Path, flags: list[str]) -> float:
    shutil.rmtree(folder / "new", ignore_errors=True)
    command = Path(sys.executable).with_name("orderpoint")
    plan = [command, "plan", "demand.csv", "--items", "items.csv", "--lead-time", "1y", *flags]
    start = time.perf_counter()
    subprocess.run(plan, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    with TemporaryDirectory() as name:
        folder, (demand, items, _) = Path(name), spare_parts(ITEMS)
        demand.to_csv(folder / "demand.csv", index=False)
        items.to_csv(folder / "items.csv", index=False)
        store = f"sqlite:///{folder / 'mlflow.db'}"
        train(demand, items=items, register="spares", out=folder / "model", tracking_uri=store)
        rounds = [[seconds(folder, flags) for flags in CASES.values()] for _ in range(REPEATS)]
    for case, times in zip(CASES, zip(*rounds, strict=True), strict=True):
        print(f"{case:24} {min(times):5.1f} s, best of {REPEATS}")


if __name__ == "__main__":
    main()
