"""`classify`: ABC-XYZ classes, demand patterns, turnover and dead stock."""

from pathlib import Path
from typing import Any

from experiments.settings import ClassSettings
from experiments.stock_review import StockReview, review_stock
from orderpoint.config import Config, load_settings
from orderpoint.reading import ReadingOptions, Source, read_inputs
from orderpoint.writing.atomic import Target, check_outputs, output_files
from orderpoint.writing.class_pictures import draw_grid, draw_pareto
from orderpoint.writing.csv_file import write_csv

OUTPUTS = ("classes.csv", "pareto.png", "abc_xyz.png")


def classify(
    demand: Source,
    *,
    items: Source | None = None,
    dead_after: str = "2y",
    out: Target | None = None,
    config: Config = None,
    **settings: Any,
) -> StockReview:
    """Class every item of a catalogue.

    Args:
        demand: The demand history.
        items: The items table, for `unit_cost` and `on_hand`.
        dead_after: How long an item goes without demand before its stock counts as dead.
        out: A folder for `classes.csv`, `pareto.png` and `abc_xyz.png`.
        config: A settings file.
        settings: Any field of `ClassSettings` or `ReadingOptions`.
    """
    classes, reading = load_settings(config, settings, ClassSettings, ReadingOptions)
    targets = [] if out is None else [Path(out, name) for name in OUTPUTS]
    sources = [demand, items, config]
    check_outputs(*targets, inputs=sources)
    review = review_stock(read_inputs(demand, items=items, options=reading), classes, dead_after)
    if targets:
        with output_files(*targets, inputs=sources) as (table, pareto, grid):
            write_csv(review.items, table)
            draw_pareto(review, pareto)
            draw_grid(review, grid)
    return review
