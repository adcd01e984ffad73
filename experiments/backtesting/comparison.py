"""The stock that two ways of planning need for the same fill rate, and how sure that is."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from experiments.backtesting.outcomes import Measure, Outcomes
from forecasting.arrays import ratio
from forecasting.distributions import Floats

Figure = Literal["stock", "upkeep"]

_RESAMPLES = 400
_NOISE = 1e-12


def bootstrap_draws(n_groups: int, seed: int) -> Floats:
    """How often each sample takes each group of items. The first takes each once."""
    chances = np.full(n_groups, 1 / n_groups)
    draws = np.random.default_rng(seed).multinomial(n_groups, chances, _RESAMPLES * (n_groups > 1))
    return np.vstack([np.ones(n_groups), draws])


@dataclass(frozen=True)
class Ratio:
    """A candidate's figure over a rival's, with its 95% bootstrap interval. NaN where unknown."""

    value: float
    low: float = np.nan
    high: float = np.nan

    @classmethod
    def of(cls, samples: Floats) -> Self:
        known = samples[1:][np.isfinite(samples[1:])]
        if not (np.isfinite(samples[0]) and len(known)):
            return cls(float(samples[0]))
        return cls(float(samples[0]), *np.quantile(known, [0.025, 0.975]).tolist())

    @classmethod
    def between(cls, own: Floats, rival: Floats) -> Self:
        """Of the first replay on each side."""
        return cls.of(ratio(own[:, 0], rival[:, 0], np.nan))


@dataclass(frozen=True)
class Comparison:
    """A candidate and a rival where both reach one fill rate.

    Attributes:
        ratio: NaN if their frontiers do not meet.
        at_most: The ratio; or where they do not meet, what it cannot pass, which may be infinite.
        curve: The name of the frontier that was read.
    """

    measure: Measure
    fill_rate: float
    ratio: Ratio
    at_most: float
    curve: str = ""


def against_frontiers(
    own: Outcomes, rivals: Mapping[str, Outcomes], measure: Measure, figure: Figure = "stock"
) -> Comparison:
    """One replay, against whichever frontier reaches its fill rate with least. Each sample picks
    its own, so the interval allows for the luck of that choice.
    """
    goal, held = own.fill_rate[measure][:, 0], getattr(own, figure)[:, 0]
    needs = np.array([_along(goal, curve, measure, figure) for curve in rivals.values()])
    needed, best = needs.min(axis=0), list(rivals)[needs[:, 0].argmin()]
    lowest = np.min([curve.fill_rate[measure].min(axis=1) for curve in rivals.values()], axis=0)
    meet = np.isfinite(needed) & (goal >= lowest - _NOISE)
    ratios = np.where(meet, ratio(held, needed, np.nan), np.nan)
    if np.isfinite(needed[0]):
        return _comparison(measure, goal, ratios, np.inf, best)
    most = min(getattr(curve, figure)[0].max() for curve in rivals.values())
    return _comparison(measure, goal, ratios, float(ratio(held[0], most, np.inf)))


def frontier_against(
    own: Outcomes, rival: Outcomes, measure: Measure, figure: Figure = "stock"
) -> Comparison:
    """A frontier, at the fill rate of a rival's one replay."""
    goal = rival.fill_rate[measure][:, 0]
    ratios = ratio(_along(goal, own, measure, figure), getattr(rival, figure)[:, 0], np.inf)
    meet = np.isfinite(ratios) & (goal >= own.fill_rate[measure].min(axis=1) - _NOISE)
    return _comparison(measure, goal, np.where(meet, ratios, np.nan), float(ratios[0]))


def _comparison(
    measure: Measure, goal: Floats, ratios: Floats, bound: float, curve: str = ""
) -> Comparison:
    if np.isnan(ratios[0]):
        return Comparison(measure, float(goal[0]), Ratio(np.nan), bound)
    return Comparison(measure, float(goal[0]), Ratio.of(ratios), float(ratios[0]), curve)


def _along(goal: Floats, curve: Outcomes, measure: Measure, figure: Figure) -> Floats:
    """In each sample, the figure where the curve first reaches the goal; infinite if never."""
    fills, figures = curve.fill_rate[measure], getattr(curve, figure)
    reached = fills >= goal[:, None] - _NOISE
    rows, after = np.arange(len(goal)), reached.argmax(axis=1)
    before = np.maximum(after - 1, 0)
    part = ratio(goal - fills[rows, before], fills[rows, after] - fills[rows, before])
    between = figures[rows, before] + part * (figures[rows, after] - figures[rows, before])
    return np.where(reached.any(axis=1), between, np.inf)
