"""What levels that were set some other way would give under this forecast."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from forecasting.distributions import DemandOver, Flags, Floats, round_up
from policies.covers import Cover, Interval, MinMaxCover, OrderUpToCover, Positions
from policies.hysteresis import Previous
from policies.rules import Covers


@dataclass(frozen=True, eq=False)
class Outcome:
    """One value an item: the units and the lines served from stock a year, and the mean stock."""

    served: Floats
    lines: Floats
    on_hand: Floats

    @classmethod
    def of(cls, covers: Covers, cover: Cover, level: Floats, stocked: Flags) -> Self:
        fill_rate, stock, lines = (figure[:, 0] for figure in cover.figures(level[:, None]))
        figures = covers.customer_demand * fill_rate, covers.yearly_lines * lines, stock
        return cls(*(figure * stocked for figure in figures))

    def where(self, keep: Flags, other: Self) -> Self:
        return type(self)(*(np.where(keep, v, getattr(other, k)) for k, v in vars(self).items()))


@dataclass(frozen=True, eq=False)
class TextbookRule:
    """Ordering up to mean + z deviations of the history, at each review.

    The textbook's (Q,r) is not used: it counts on a continuous watch, and would look poor under a
    look once a period.
    """

    covers: Covers
    formulas: Cover
    cover: Cover

    @classmethod
    def of(cls, covers: Covers, moments: DemandOver) -> Self:
        afresh = replace(covers.terms, previous=Previous.none(len(covers.whole)))
        textbook = Covers(moments, afresh, "textbook")
        textbook = textbook.with_lead_time(afresh.lead_time.without_wait())
        covers = covers.with_lead_time(afresh.lead_time.under("textbook"))
        interval = covers.interval(textbook.cycle.review_periods)
        terms = (afresh.moq, covers.cycle.pack_size)
        positions = Positions.of_order_up_to(interval.between_reviews, *terms)
        return cls(covers, textbook.rt, OrderUpToCover(interval, positions))

    def outcome(self, service_level: Floats) -> Outcome:
        level = round_up(self.formulas.level_for_cycle_service(service_level), self.covers.whole)
        return Outcome.of(self.covers, self.cover, level, level > 0)


def min_max_outcome(covers: Covers, minimum: Floats, maximum: Floats) -> Outcome:
    """Without a maximum above it, the minimum is the level that every order restores."""
    covers = covers.with_lead_time(covers.terms.lead_time.under("current"))
    top = round_up(np.nan_to_num(np.fmax(minimum, maximum)), covers.whole)
    point = np.where(np.isnan(minimum), top, np.where(covers.whole, np.floor(minimum), minimum))
    point = np.minimum(point, top - np.where(covers.whole, 1, 1e-3 * top))
    # An order is never below the supplier's minimum.
    gap = np.maximum(top - point, round_up(covers.terms.moq, covers.whole))
    interval: Interval = covers.every_period
    positions = Positions.of_min_max(interval.between_reviews, gap, covers.cycle.pack_size)
    return Outcome.of(covers, MinMaxCover(interval, positions), point, top > 0)
