"""The forecasters' quantile loss and calibration on past origins, beside the baseline's.

    python benchmarks/accuracy.py DATA/raf DATA/pasta --models auto,tsb

A folder holds demand.csv, perhaps items.csv, and protocol.json, such as
{"horizons": [3, 12], "origins": 3, "step": 4}. docs/accuracy.md defines the scores.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from forecasting.evaluation import scoring
from forecasting.models import BASELINE_MODEL, DEFAULT_MODEL, make_forecaster
from forecasting.panel import DemandPanel
from orderpoint.reading import ReadingOptions, read_inputs

LEVELS = np.array([0.8, 0.9, 0.95, 0.99])


def read(folder: Path, known: list[str]) -> DemandPanel:
    """The panel, with the covariates in `known` as known ahead, and without any others."""
    items = next(folder.glob("items.csv"), None)
    panel = read_inputs(folder / "demand.csv", items=items, options=ReadingOptions()).panel
    ahead = {name: panel.past_covariates[name] for name in known}
    return replace(panel, past_covariates={}, known_covariates=ahead)


def trials(
    panel: DemandPanel, model: str, origins: list[int], horizons: list[int], seed: int
) -> Iterator[np.ndarray]:
    """For each origin and horizon: the loss, and the shares below and within each quantile."""
    for origin in origins:
        history = panel.until(origin)
        outlook = make_forecaster(model, seed=seed).fit(history).outlook(history)
        deviation = history.moments()[1]
        for horizon in horizons:
            actual = np.where(deviation > 0, scoring.actual_totals(panel, origin, horizon), np.nan)
            quantiles = outlook.total(np.full(panel.n_items, float(horizon))).quantile([LEVELS])
            loss = scoring.pinball(actual, quantiles, LEVELS, deviation * np.sqrt(horizon))
            yield np.hstack([loss, *scoring.coverage(actual, quantiles)])


def report(folder: Path, options: argparse.Namespace) -> None:
    protocol = json.loads((folder / "protocol.json").read_text())
    panel, horizons = read(folder, options.known), protocol["horizons"]
    steps_back = range(options.skip, options.skip + protocol["origins"])
    origins = [panel.n_periods - max(horizons) - back * protocol["step"] for back in steps_back]

    def scores(model: str) -> np.ndarray:
        return np.mean(list(trials(panel, model, origins, horizons, options.seed)), axis=0)

    baseline = scores(BASELINE_MODEL)[0]
    for model in options.models.split(","):
        loss, below, within = np.split(scores(model), [1, 1 + len(LEVELS)])
        miss = 100 * np.abs(np.clip(LEVELS, below, within) - LEVELS).max()
        print(f"{folder.name:10} {model:10} loss {loss[0] / baseline:.3f}  miss {miss:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--models", default=DEFAULT_MODEL, help="names, parted by commas")
    parser.add_argument("--known", nargs="*", default=[], help="covariates known ahead")
    parser.add_argument("--skip", type=int, default=0, help="start so many origins further back")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for folder in options.folders:
        report(folder, options)


if __name__ == "__main__":
    main()
