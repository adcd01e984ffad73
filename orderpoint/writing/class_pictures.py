"""The Pareto curve and the ABC-XYZ grid."""

from pathlib import Path

import numpy as np
import pandas as pd

from experiments.analysis.stock_review import StockReview
from orderpoint.writing.pictures import COLOURS, INK, MUTED, picture

_MOST_POINTS = 1000


def draw_pareto(review: StockReview, target: Path) -> None:
    """The running share of the ABC measure against the share of items, shaded by class."""
    running = np.concatenate([[0], np.sort(review.items["share"])[::-1].cumsum()]) * 100
    n_items = len(review.items)
    totals = review.grid.groupby(review.grid.index.str[0]).sum()
    ends = totals["items"].cumsum()
    with picture(target) as axes:
        for (name, count), end, colour in zip(totals["items"].items(), ends, COLOURS, strict=False):
            ranks = np.unique(np.linspace(end - count, end, _MOST_POINTS).round().astype(int))
            label = (
                f"{name}: {_count(count)} ({_percent(count / n_items)}), "
                f"{_percent(totals.at[name, 'share'])} of {review.measure}"
            )
            curve = ranks / n_items * 100, running[ranks]
            axes.fill_between(*curve, color=colour, alpha=0.35, linewidth=0, label=label)
            axes.plot(*curve, color=INK, linewidth=1.5)
        axes.set(xlim=(0, 100), ylim=(0, 102), title=f"Pareto curve by {review.measure}")
        axes.set_xlabel(f"Share of items, highest {review.measure} first")
        axes.set_ylabel(f"Running share of {review.measure}")
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_formatter("{x:.0f}%")
        axes.legend(loc="lower right", frameon=True, framealpha=0.95, edgecolor="none")


def draw_grid(review: StockReview, target: Path) -> None:
    """The nine classes, each with its items, and the darker the larger its share."""
    share = review.grid["share"].to_numpy()
    shade = share / (share.max() or 1)
    with picture(target, size=(7, 5)) as axes:
        axes.pcolormesh(
            shade.reshape(3, 3), cmap="Blues", vmin=-0.05, vmax=1.15, edgecolor="white", linewidth=3
        )
        for cell, (name, figures) in enumerate(review.grid.iterrows()):
            x, y = cell % 3 + 0.5, cell // 3 + 0.5
            look = {"ha": "center", "color": "white" if shade[cell] > 0.6 else INK}
            axes.text(x, y - 0.12, name, look, size=14, weight="bold")
            axes.text(x, y, _describe(figures, review.measure), look, va="top", linespacing=1.5)
        centres = [0.5, 1.5, 2.5]
        axes.set_xticks(centres, ["X: steady", "Y: variable", "Z: irregular"])
        axes.set_yticks(centres, ["A: high", "B: middle", "C: low"])
        axes.set(title="ABC-XYZ grid", xlabel="Demand", ylabel=review.measure.capitalize())
        axes.invert_yaxis()
        axes.tick_params(length=0, labelcolor=MUTED)
        axes.spines[:].set_visible(False)
        axes.grid(False)


def _describe(figures: pd.Series, measure: str) -> str:
    return f"{_count(figures['items'])}\n{_percent(figures['share'])} of {measure}"


def _count(items: float) -> str:
    return "1 item" if items == 1 else f"{items:,.0f} items"


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"
