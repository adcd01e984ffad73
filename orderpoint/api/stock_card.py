"""`stock_card`: each item's running quantity and value."""

from dataclasses import replace
from typing import Any

from experiments.analysis.stock_cards import StockCards, keep_stock_cards
from experiments.notes import Note
from forecasting.calendar import Period
from forecasting.errors import InputError
from orderpoint.api.public import public
from orderpoint.config import Config, load_arguments
from orderpoint.jobs import STOCK_CARD
from orderpoint.reading import ReadingOptions, Source, read_stock_movements
from orderpoint.writing.atomic import Target, check_outputs, output_files
from orderpoint.writing.csv_file import write_csv
from policies.valuation import Valuation


@public(STOCK_CARD)
def stock_card(
    movements: Source,
    *,
    method: str = "average",
    closing: bool = False,
    out: Target | None = None,
    config: Config = None,
    **keywords: Any,
) -> StockCards:
    """Value every receipt and issue of a ledger.

    Args:
        movements: Receipts with their prices, and issues. An opening stock is a receipt.
        method: `average` (moving), `period-average`, `fifo` or `lifo`.
        closing: Write one row an item to `out`, rather than one a movement.
        out: A CSV file to write.
    """
    given = load_arguments(STOCK_CARD, config, keywords)
    reading = given[ReadingOptions]
    try:
        valuation = Valuation(method.lower())
    except ValueError:
        raise InputError(f"--method '{method}' is not one of {', '.join(Valuation)}.") from None
    targets, sources = [] if out is None else [out], [movements, config]
    check_outputs(*targets, inputs=sources)
    ledger, notes = read_stock_movements(movements, reading)
    if valuation is Valuation.PERIOD_AVERAGE and reading.period is None:
        notes += (Note("Costs are averaged by month. --period sets another length."),)
    cards = keep_stock_cards(ledger, valuation, reading.period or Period.MONTH)
    if targets:
        with output_files(*targets, inputs=sources) as (table,):
            write_csv(cards.closing if closing else cards.movements, table)
    return replace(cards, notes=notes + cards.notes)
