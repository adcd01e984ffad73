"""How a level trades stock against shortage, by the textbook or on the whole distribution."""

from policies.covers.cover import Cover
from policies.covers.distribution import Interval, MinMaxCover, OrderUpToCover, ReorderPointCover
from policies.covers.positions import Positions
from policies.covers.textbook import TextbookCover

__all__ = [
    "Cover",
    "Interval",
    "MinMaxCover",
    "OrderUpToCover",
    "Positions",
    "ReorderPointCover",
    "TextbookCover",
]
