"""The steps up the items' ladders that reach several goals of service with the least stock.

Each goal has a price, its Lagrange multiplier. At given prices the best steps are those that earn
the most for their stock (Everett, 1963). The search raises the price of the goal that is reached
last, until all are reached at about the same step.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.distributions import Flags, Floats
from policies.allocation import Ranking

_ROUNDS = 8
_FIRST_SHARE = 0.25
# The search ends once reaching the last goal adds no more than this to the stock of the first.
_CLOSE_ENOUGH = 0.003


@dataclass(frozen=True, eq=False)
class Goal:
    """The sum over items of a `figure`, which is given by item and rung, must reach `least`."""

    figure: Floats
    least: float


def reaching_all(ranking: Ranking, goals: Sequence[Goal]) -> Flags:
    return np.logical_or.reduce([ranking.reaching(goal.figure, goal.least) for goal in goals])


def balanced_benefit(benefit: Floats, cost: Floats, goals: Sequence[Goal]) -> Floats:
    """The benefit to rank steps by: that given, which stands for the first goal, with as much of
    each other goal's figure as reaches them all most cheaply.
    """
    if len(goals) == 1:
        return benefit
    figures = [benefit, *(goal.figure for goal in goals[1:])]
    sizes = [max(float(figure[:, -1].sum()), 1e-300) for figure in figures]
    shares, step, last_raised = np.eye(len(goals))[0], _FIRST_SHARE, None
    best, least_cost = benefit, np.inf
    for _ in range(_ROUNDS):
        mixed = sum(s * sizes[0] / n * f for s, n, f in zip(shares, sizes, figures, strict=True))
        ranking = Ranking.of(mixed, cost)
        gains = ranking.gains(cost)
        needed = cost[:, 0].sum() + np.array(
            [gains[ranking.reaching(goal.figure, goal.least)].sum() for goal in goals]
        )
        if needed.max() < least_cost:
            best, least_cost = mixed, needed.max()
        if needed.max() <= (1 + _CLOSE_ENOUGH) * needed[shares > 0].min():
            break
        last = int(needed.argmax())
        step /= 1 if last_raised in (None, last) else 2
        shares = shares + step * (np.eye(len(goals))[last] - shares)
        last_raised = last
    return best
