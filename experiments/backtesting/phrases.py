"""Parts of the sentences of a verdict. Each is a note, so that it can be translated."""

from experiments.backtesting.candidates import BASELINE, CURRENT, SEPARATE
from experiments.backtesting.contests import SIMPLE
from experiments.backtesting.outcomes import Measure
from experiments.notes import Note

RIVALS = {
    BASELINE: Note("the textbook rule"),
    CURRENT: Note("your current levels"),
    SEPARATE: Note("planning each depot and store on its own"),
    SIMPLE: Note("the best simple rule"),
}
MEASURES: dict[Measure, Note] = {
    "value": Note("by value"),
    "units": Note("by units"),
    "lines": Note("by lines"),
}


def stock_change(ratio: float) -> Note:
    """
    >>> print(stock_change(0.86), "or", stock_change(1.25), "or", stock_change(0.998))
    14% less stock or 25% more stock or a little less stock
    """
    share = {"share": abs(ratio - 1)}
    if round(ratio, 2) == 1:
        return Note("a little more stock") if ratio > 1 else Note("a little less stock")
    return (
        Note("{share:.0%} more stock", share)
        if ratio > 1
        else Note("{share:.0%} less stock", share)
    )
