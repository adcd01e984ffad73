"""The cost of buying for an item that may never be asked for again."""

import numpy as np

from forecasting.arrays import ratio
from forecasting.distributions import Floats
from policies.rules import Covers

# The loss on a unit that is written off is set against so many years of holding one.
_YEARS = 4.0
_USUAL_HOLDING_RATE = 0.25


def chance_of_no_more_demand(silent_one_year: Floats, silent_two_years: Floats) -> Floats:
    """The chance d that an item is dead, from the chances P1 and P2 of a silent year or two.

    A live item is silent in a year with some chance q, so P1 = d + (1 - d)q and
    P2 = d + (1 - d)q². A slow item that will go on selling has P2 = P1², and so d = 0.

    >>> chance_of_no_more_demand(np.array([0.5, 0.65]), np.array([0.25, 0.475])).round(2)
    array([0. , 0.3])
    """
    one, two = silent_one_year, silent_two_years
    return np.clip(ratio(two - one**2, 1 - 2 * one + two, 1), 0, two)


def write_off_rate(covers: Covers) -> Floats:
    """The expected loss on a unit that is bought, as a multiple of the cost of holding it."""
    terms = covers.terms
    year = np.full(len(covers.whole), terms.periods_per_year)
    dead = chance_of_no_more_demand(
        *(covers.demand_over(n * year).tabulated().cdf(0) for n in (1, 2))
    )
    holding_rate = ratio(terms.holding_cost, terms.unit_cost, np.nan)
    return dead / (_YEARS * np.where(holding_rate > 0, holding_rate, _USUAL_HOLDING_RATE))
