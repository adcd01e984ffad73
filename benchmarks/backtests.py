"""The results table of docs/backtesting.md: stock against the best simple rule, whoever wins.

    python benchmarks/backtests.py DATA
    python benchmarks/backtests.py DATA --sets carparts --sample 100

DATA holds the folders raf, carparts and hospital. docs/accuracy.md says where they can be had.
"""

import argparse
import math
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import orderpoint
from forecasting.models import DEFAULT_MODEL

DATA_SETS: dict[str, dict[str, Any]] = {
    "raf": {"test_periods": 36},
    "carparts": {"test_periods": 18, "lead_time": "2m"},
    "hospital": {"test_periods": 18, "lead_time": "2m"},
}
TARGETS: dict[str, dict[str, Any]] = {
    "`--match-service textbook --service-level 0.95`": {
        "match_service": "textbook",
        "service_level": 0.95,
    },
    "none": {},
}
MEASURES = ("value", "units", "lines")
HEADINGS = ("Data", "Items", "Target", *(f"By {measure}" for measure in MEASURES), "Later half")


def read(folder: Path, sample: int | None) -> dict[str, pd.DataFrame]:
    files = (folder / "demand.csv", folder / "items.csv")
    tables = {file.stem: pd.read_csv(file, dtype={"item": str}) for file in files if file.exists()}
    codes = tables["demand"]["item"].drop_duplicates()
    kept = codes.sample(min(sample or len(codes), len(codes)), random_state=0)
    return {name: table[table["item"].isin(kept)] for name, table in tables.items()}


def cell(comparisons: pd.DataFrame, measure: str) -> str:
    if measure not in comparisons.index:
        return "no prices"
    row = comparisons.loc[measure]
    ratio = f"{row.stock_ratio:.2f} ({row.stock_ratio_low:.2f} to {row.stock_ratio_high:.2f})"
    return (
        f"{'no ratio' if math.isnan(row.stock_ratio) else ratio} at {row.compared_at_fill_rate:.1%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", choices=DATA_SETS, default=list(DATA_SETS))
    parser.add_argument("--sample", type=int, help="so many items of each, always the same")
    parser.add_argument("--model", default=DEFAULT_MODEL)
    parser.add_argument("--refit-every", help="by default, three fits in all")
    options = parser.parse_args()
    warnings.simplefilter("ignore", orderpoint.OrderpointWarning)

    print(f"| {' | '.join(HEADINGS)} |\n|---|--:|---|---|---|---|---|")
    sentences = []
    for name in options.sets:
        tables = read(options.data / name, options.sample)
        for label, target in TARGETS.items():
            result = orderpoint.backtest(
                **tables | DATA_SETS[name] | target,
                model=options.model,
                refit_every=options.refit_every,
                targets=[0.95],  # the model's own frontier plays no part in these figures
                tracking=False,
            )
            model = result.summary.iloc[1]
            own = result.comparisons[result.comparisons["candidate"] == model["candidate"]]
            empty = own[own["opening"] == "empty"].set_index("measure")
            best = result.best_settings
            later = "confirmed" if best.confirmed else "not confirmed"
            if not target and "match_service" in best.values:
                later = f"matching was chosen, and {later}"
            cells = (name, f"{model['items']:,.0f}", label, *(cell(empty, m) for m in MEASURES))
            print(f"| {' | '.join(cells)} | {later} |", flush=True)
            sentences.append(f"{name}, target {label}: {result.verdict} {result.transition_note}")
    print("", *sentences, sep="\n")


if __name__ == "__main__":
    main()
