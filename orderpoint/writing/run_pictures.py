"""The pictures that go with an MLflow run."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from experiments.backtesting.candidates import BASELINE
from orderpoint.writing.pictures import COLOURS, INK, MUTED, picture

if TYPE_CHECKING:
    from experiments.backtesting.result import Backtest
    from experiments.training.result import Training

_COVERAGE = "coverage_q"
_MOST_FEATURES = 15
_PERCENT = "{x:.0%}"


def draw_backtest(backtest: "Backtest", folder: Path) -> list[Path]:
    frontier, calibration = folder / "frontier.png", folder / "calibration.png"
    _draw_frontier(backtest.frontier, "unit_cost" in backtest.inputs.items, frontier)
    _draw_calibration(backtest.summary, calibration)
    return [frontier, calibration]


def draw_training(training: "Training", folder: Path) -> list[Path]:
    pictures = [folder / "calibration.png"]
    _draw_calibration(training.summary, pictures[0])
    if importances := training.model.importances():
        pictures.append(folder / "importance.png")
        _draw_importance(importances, pictures[1])
    return pictures


def candidate_colours(candidates: pd.Series) -> dict[str, str]:
    """Each candidate has the same colour in every picture; the baseline is grey."""
    rivals = candidates[candidates != BASELINE].unique()
    return {BASELINE: MUTED, **dict(zip(rivals, cycle(COLOURS)))}


def _draw_frontier(frontier: pd.DataFrame, priced: bool, target: Path) -> None:
    """Every fill rate, since one can be bought with another."""
    looks = _looks(frontier["candidate"])
    others = [("line_fill_rate", ":", "+", "by lines (solid: by units)")]
    others += [("value_fill_rate", "--", "x", "by value")] * priced
    with picture(target) as axes:
        for name, points in frontier.groupby("candidate", sort=False):
            stock, colour = points["stock_value"], looks[name]["color"]
            axes.plot(stock, points["fill_rate"], **looks[name])
            for rate, line, mark, _ in others:
                style = line if len(points) > 1 else mark
                axes.plot(stock, points[rate], style, color=colour, linewidth=1)
        for _, line, _, label in others:
            axes.plot([], [], line, color=INK, linewidth=1, label=label)
        axes.set(title="Stock against service: up and left is better", ylabel="Fill rate")
        axes.set_xlabel(f"Mean stock on hand, in {'value' if priced else 'units'}")
        axes.set_xlim(left=0)
        axes.locator_params("x", nbins=6)
        axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.yaxis.set_major_formatter(_PERCENT)
        axes.legend(loc="lower right")


def _draw_calibration(summary: pd.DataFrame, target: Path) -> None:
    looks = _looks(summary["candidate"])
    coverage = summary.set_index("candidate").filter(like=_COVERAGE).dropna(how="all")
    levels = [float(name.removeprefix(_COVERAGE)) for name in coverage]
    with picture(target) as axes:
        axes.plot(levels, levels, ":", color=INK, linewidth=1.2, label="as promised", zorder=3)
        for name, shares in coverage.iterrows():
            axes.plot(levels, shares.to_numpy(), **looks[name])
        axes.set(title="Calibration: below the dotted line, quantiles are too low", xticks=levels)
        axes.set(xlabel="Quantile", ylabel="Share of actual totals within it")
        axes.xaxis.set_major_formatter(_PERCENT)
        axes.yaxis.set_major_formatter("{x:.1%}")
        axes.legend(loc="lower right")


def _draw_importance(importances: Mapping[str, float], target: Path) -> None:
    largest = list(importances.items())[:_MOST_FEATURES]
    with picture(target, size=(7, 5)) as axes:
        axes.barh(*zip(*reversed(largest), strict=True))
        axes.set(title="What the model relies on", xlabel="Share in what it learned")
        axes.xaxis.set_major_formatter(_PERCENT)
        axes.grid(axis="y", visible=False)


def _looks(candidates: pd.Series) -> dict[str, dict[str, Any]]:
    return {
        name: {"color": colour, "label": name, "marker": "o", "markersize": 4}
        for name, colour in candidate_colours(candidates).items()
    }
