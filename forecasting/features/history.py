"""Running summaries of each item's own past, read off at chosen origins."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Indices, ratio
from forecasting.calendar import Period
from forecasting.distributions import Flags, Floats

MEMORIES = ("latest", "recent", "medium-term", "long-term", "older", "all-time")
HALF_LIVES = {
    Period.DAY: (2, 7, 21, 70, 240, np.inf),
    Period.WEEK: (1, 2.5, 6, 15, 45, np.inf),
    Period.MONTH: (0.8, 2, 5, 12, 30, np.inf),
    Period.QUARTER: (0.7, 1.5, 3, 6, 14, np.inf),
    Period.YEAR: (0.7, 1.5, 3, 6, 14, np.inf),
}
LATEST, RECENT, MEDIUM, LONG, OLDER, ALL_TIME = range(len(MEMORIES))


def discounted_sums(
    series: Sequence[Floats | Flags], period: Period, item: Indices, origin: Indices
) -> Floats:
    """For each series, memory and (item, origin): the discounted sum of what came before."""
    keep = np.exp2(-1 / np.array(HALF_LIVES[period]))[:, None]
    by_period = np.stack([values.T for values in series], axis=1, dtype=float)
    state = np.zeros((len(series), len(keep), by_period.shape[2]))
    sums = np.zeros((len(item), len(series), len(keep)))
    order = np.argsort(origin, kind="stable")
    starts = np.searchsorted(origin[order], np.arange(len(by_period) + 2))
    for index, values in enumerate(by_period):
        state *= keep
        state += values[:, None]
        rows = order[starts[index + 1] : starts[index + 2]]
        sums[rows] = state[:, :, item[rows]].transpose(2, 0, 1)
    return np.ascontiguousarray(sums.transpose(1, 2, 0))


@dataclass(frozen=True, eq=False)
class History:
    """The past of items that have had demand, one value an (item, origin).

    Attributes:
        rate: A plain estimate of the demand in a period.
        occurrence: A plain estimate of the chance of any.
        deviation: The standard deviation of all periods so far.
        periods: How many periods have been observed.
        features: Everything else, relative to those.
    """

    rate: Floats
    occurrence: Floats
    deviation: Floats
    periods: Floats
    features: dict[str, Floats]


def summarise(
    demand: Floats, observed: Flags, period: Period, item: Indices, origin: Indices
) -> History:
    """The `History` before each origin."""
    sold = demand > 0
    started = observed & np.logical_or.accumulate(sold, axis=1)
    before = np.pad(demand[:, :-1], ((0, 0), (1, 0)))
    paired = started & np.pad(started[:, :-1], ((0, 0), (1, 0)))
    series = [
        started,
        sold,
        demand,
        demand**2,
        np.sqrt(demand),
        paired,
        np.abs(demand - before) * paired,
    ]
    live, sales, total, squares, roots, pairs, steps = discounted_sums(series, period, item, origin)

    at = (item, origin - 1)
    periods, age = np.cumsum(observed, axis=1)[at].astype(float), live[ALL_TIME]
    # A first sale ends a wait, part of which belongs to the item's life.
    wait = np.minimum(periods - age, age / sales[ALL_TIME] + 2) / 2
    level, occurrence = _steadied(total, live, wait), _steadied(sales, live, wait)
    size = _steadied(total, sales, 0.0)
    rate = 0.45 * level[MEDIUM] + 0.45 * level[LONG] + 0.1 * level[ALL_TIME]
    chance = 0.45 * occurrence[MEDIUM] + 0.45 * occurrence[LONG] + 0.1 * occurrence[ALL_TIME]
    usual_size = rate / chance
    deviation = np.sqrt(np.maximum(squares[ALL_TIME] - total[ALL_TIME] ** 2 / periods, 0) / periods)

    last = np.maximum.accumulate(np.where(sold, np.arange(sold.shape[1]), 0), axis=1)[at]
    silence = periods - np.cumsum(observed, axis=1)[item, last]
    features = {
        "share of periods with demand": np.log(chance / (1.02 - chance)),
        "number of sales": np.log(sales[ALL_TIME]),
        "age": np.log(np.minimum(age, 4 * period.per_year + 4)),
        "share of the history since the first sale": age / periods,
        "time since the last sale": np.log1p(silence),
        "silence against the usual gap": np.log1p(silence * sales[ALL_TIME] / (age - silence + 1)),
        "time since last observed": np.log1p(
            origin - 1 - np.maximum.accumulate(observed * np.arange(sold.shape[1]), axis=1)[at]
        ),
        "last size": np.log(demand[item, last] / usual_size),
        "largest size": np.log(np.maximum.accumulate(demand, axis=1)[at] / usual_size),
        "overall variation": np.log(deviation / rate + 0.02),
    }
    for index, memory in enumerate(MEMORIES):
        features[f"{memory} level"] = np.log(level[index] / rate + 0.05)
    for index in (RECENT, LONG, ALL_TIME):
        features[f"{MEMORIES[index]} frequency"] = np.log(occurrence[index] / chance + 0.05)
    for index in (RECENT, OLDER):
        features[f"{MEMORIES[index]} size"] = np.log(size[index] / usual_size)
    unevenness = 1 - _steadied(roots, sales, 0.0) ** 2 / size
    jumps = _steadied(steps, pairs, 0.0)
    for index in (MEDIUM, OLDER):
        features[f"{MEMORIES[index]} spread of sizes"] = (
            np.log(np.abs(unevenness[index]) + 1e-3) / 2
        )
        features[f"{MEMORIES[index]} jumpiness"] = np.log(jumps[index] / rate + 0.02)
    return History(rate, chance, deviation, periods, features)


def _steadied(top: Floats, bottom: Floats, more_bottom: Floats | float) -> Floats:
    """Ratios by memory. One that rests on next to nothing leans on the all-time ratio."""
    overall = ratio(top[ALL_TIME], bottom[ALL_TIME] + more_bottom)
    extra = more_bottom * ratio(bottom, bottom[ALL_TIME]) ** 2
    return (top + 0.05 * overall) / (bottom + extra + 0.05)
