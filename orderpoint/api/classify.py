"""`classify`: ABC-XYZ classes, demand patterns, turnover and dead stock."""

from pathlib import Path
from typing import Any

from experiments.analysis.stock_review import StockReview, review_stock
from experiments.network.tables import all_with_places
from experiments.settings import StockReviewSettings
from orderpoint.api.public import public
from orderpoint.config import Config, load_arguments
from orderpoint.jobs import CLASSIFY
from orderpoint.reading import ReadingOptions, Source, read_inputs
from orderpoint.writing.atomic import Target, check_outputs, output_files
from orderpoint.writing.class_pictures import draw_grid, draw_pareto
from orderpoint.writing.csv_file import write_csv

OUTPUTS = ("classes.csv", "pareto.png", "abc_xyz.png")


@public(CLASSIFY)
def classify(
    demand: Source,
    *,
    out: Target | None = None,
    config: Config = None,
    **keywords: Any,
) -> StockReview:
    """Class every item of a catalogue.

    Args:
        demand: The demand history.
        out: A folder for `classes.csv`, `pareto.png` and `abc_xyz.png`.
    """
    given = load_arguments(CLASSIFY, config, keywords)
    settings = given[StockReviewSettings]
    targets = [] if out is None else [Path(out, name) for name in OUTPUTS]
    sources = [demand, *given.sources]
    check_outputs(*targets, inputs=sources)
    inputs = read_inputs(demand, **given.tables, options=given[ReadingOptions])
    review = all_with_places(review_stock(inputs, settings, settings.dead_after), inputs)
    if targets:
        with output_files(*targets, inputs=sources) as (table, pareto, grid):
            write_csv(review.items, table)
            draw_pareto(review, pareto)
            draw_grid(review, grid)
    return review
