"""The cheapest (Q,r) or (s,S) rule, found by simulating candidates on the same draws.

A candidate is two whole numbers: the steps in its reorder point, and in its lot or in S - s.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from forecasting.distributions import Floats
from policies import classical
from policies.errors import PolicyError
from policies.policy import Policy, meet_supplier_terms
from policies.simulation.monte_carlo import MonteCarlo, estimate
from policies.simulation.results import Tallies

Points = NDArray[np.int64]
Rows = NDArray[np.intp]

_STEPS_IN_A_MEAN = 100  # for items that are not counted in whole units
_MISSED_TARGET = 1e30  # above any cost


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Money for an order, for holding a unit one period, and for each unit short."""

    order_cost: Floats | float = 0
    holding_cost: Floats | float = 0
    shortage_cost: Floats | float = 0

    def of(self, tallies: Tallies, items: Rows | slice = slice(None)) -> Floats:
        """The total of each run, from tallies of rules by runs."""
        order, holding, shortage = (
            cost[items, None] if isinstance(cost, np.ndarray) else cost
            for cost in (self.order_cost, self.holding_cost, self.shortage_cost)
        )
        return order * tallies.orders + holding * tallies.stock_periods + shortage * tallies.short


@dataclass(frozen=True, kw_only=True)
class Goal:
    """The least cost among rules that keep the supplier's terms and reach the target, if any.

    A target counts as reached when the low end of its confidence interval does. Otherwise a search
    would pick the rule that was luckiest on its draws.
    """

    rule: Literal["qr", "ss"]
    costs: Costs
    service_level: float | None = None
    fill_rate: float | None = None
    review_periods: Floats | float = 1
    moq: Floats | float = 0
    pack_size: Floats | float = 0


class Search:
    """The candidates for every item of a scenario, and two ways to find the best.

    Attributes:
        start: Wilson's lot with the normal formula's reorder point, for each item.
        limits: Each item's least candidate, then each item's greatest.
    """

    def __init__(self, draws: MonteCarlo, goal: Goal) -> None:
        if not (goal.service_level or goal.fill_rate or np.all(goal.costs.shortage_cost)):
            raise PolicyError("a search needs a cycle service, a fill rate or a shortage cost")
        self._draws, self._goal = draws, goal
        scenario = draws.scenario
        rate = np.maximum(scenario.demand @ scenario.demand_chances, 1e-9)
        unit = np.where(scenario.whole, 1, rate / _STEPS_IN_A_MEAN)
        pack = np.where(np.greater(goal.pack_size, 0), goal.pack_size, scenario.whole)
        self._terms = Policy.of(review_periods=goal.review_periods, moq=goal.moq, pack_size=pack)
        by_packs = (pack > 0) & (goal.rule == "qr")
        self._steps = np.column_stack([unit, np.where(by_packs, pack, unit)])
        # An (s,S) order is raised to the minimum when it is placed, so S - s may be smaller.
        least_lot = np.maximum(self._steps[:, 1], goal.moq if goal.rule == "qr" else 0)
        point, lot = self._textbook(rate, least_lot)
        longest = scenario.lead_time.max(axis=1) + np.ceil(self._terms.review_periods)
        most = np.maximum(point, longest * scenario.demand.max(axis=1))
        self.start = self._in_steps(point, lot)
        ends = self._in_steps(-unit, least_lot), self._in_steps(most, 4 * lot + most)
        self.limits = np.stack(ends)

    def policy(self, points: Points, items: Rows | slice = slice(None)) -> Policy:
        """The rules that candidates stand for."""
        point, lot = (points * self._steps[items]).T
        terms, by_lots = self._terms.take(items), self._goal.rule == "qr"
        return Policy.of(
            reorder_point=point,
            lot_size=lot if by_lots else 0,
            order_up_to=0 if by_lots else point + lot,
            review_periods=terms.review_periods,
            moq=terms.moq,
            pack_size=terms.pack_size,
        )

    def score(self, points: Points, items: Rows) -> Floats:
        """Cost a period; if the target is missed, a huge figure that grows with the miss."""
        distinct, rows = np.unique(np.column_stack([items, points]), axis=0, return_inverse=True)
        items, points = distinct[:, 0], distinct[:, 1:]
        tallies = self._draws.play(self.policy(points, items), items)
        cost = estimate(self._goal.costs.of(tallies, items), tallies.periods).value
        missing = self._missing_service(tallies)
        return np.where(missing > 0, _MISSED_TARGET * (1 + missing), cost)[rows]

    def local(self) -> Policy:
        """From the textbook's rule, walk to the best lot, giving each lot its best reorder point.

        Moving both at once would stick at a service target, where every single step either misses
        the target or costs more.
        """
        lots, _ = _descend(
            lambda lots, items: self._best_points(lots, items)[1],
            self.start[:, 1],
            self.limits[:, :, 1],
            moves=[-1, 1, -2, 2, -3, 3],
        )
        points, _ = self._best_points(lots, np.arange(len(lots)))
        return self.policy(np.column_stack([points, lots]))

    def _best_points(self, lots: Points, items: Rows) -> tuple[Points, Floats]:
        return _descend(
            lambda points, rows: self.score(np.column_stack([points, lots[rows]]), items[rows]),
            self.start[items, 0],
            self.limits[:, items, 0],
            moves=[-1, 1],
        )

    def genetic(self, seed: int = 0) -> Policy:
        """Differential evolution over all candidates. SciPy takes one item at a time."""
        return self.policy(np.array([self._evolve(item, seed) for item in range(len(self.start))]))

    def _evolve(self, item: int, seed: int) -> Points:
        from scipy.optimize import differential_evolution

        found = differential_evolution(
            lambda x: self.score(np.rint(x.T).astype(np.int64), np.full(x.shape[1], item)),
            self.limits[:, item].T,
            x0=self.start[item],
            strategy="rand1bin",
            popsize=20,
            maxiter=60,
            tol=1e-4,
            integrality=[True, True],
            vectorized=True,
            updating="deferred",
            polish=False,
            rng=seed,
        )
        return np.rint(found.x).astype(np.int64)

    def _missing_service(self, tallies: Tallies) -> Floats:
        goal = self._goal
        if goal.service_level:
            reached = estimate(tallies.cycles_without_shortage, tallies.cycles).low
        else:
            reached = estimate(tallies.served, tallies.demand).low
        # Where no cycle ended, or nothing was asked for, all that matters is any shortage.
        reached = np.where(np.isnan(reached), ~tallies.short.any(axis=1), reached)
        return (goal.service_level or goal.fill_rate or -np.inf) - reached

    def _textbook(self, rate: Floats, least_lot: Floats) -> tuple[Floats, Floats]:
        """Half a review period is added to the lead time, for the undershoot."""
        scenario, goal, costs = self._draws.scenario, self._goal, self._goal.costs
        lead_time = scenario.lead_time @ scenario.lead_time_chances
        mean, std = classical.lead_time_demand(
            demand=rate,
            demand_std=_deviation(scenario.demand, scenario.demand_chances),
            lead_time=lead_time + self._terms.review_periods / 2,
            lead_time_std=_deviation(scenario.lead_time, scenario.lead_time_chances),
        )
        wilson = classical.wilson_lot(
            demand=rate, order_cost=costs.order_cost, holding_cost=costs.holding_cost
        )
        lot = meet_supplier_terms(np.maximum(wilson, least_lot), goal.moq, self._terms.pack_size)
        if goal.fill_rate:
            safety = classical.safety_stock(std=std, fill_rate=goal.fill_rate, lot_size=lot)
        else:
            # Where shortages are too cheap for the formula to have an answer, start from no safety.
            level = goal.service_level or np.clip(
                1 - costs.holding_cost * lot / (costs.shortage_cost * rate), 0.5, 1 - 1e-9
            )
            safety = classical.safety_stock(std=std, service_level=level)
        return np.maximum(mean + safety, 0), lot

    def _in_steps(self, point: Floats, lot: Floats) -> Points:
        return np.ceil(np.column_stack([point, lot]) / self._steps - 1e-9).astype(np.int64)


def _descend(
    score: Callable[[Points, Rows], Floats], start: Points, limits: Points, moves: list[int]
) -> tuple[Points, Floats]:
    """For many rows at once: from a start, between two limits, step downhill in shorter strides."""
    best, stride, rows = start.copy(), np.maximum(start // 4, 1), np.arange(len(start))
    least = score(best, rows)
    while len(rows):
        trials: Points = best[rows, None] + stride[rows, None] * np.array(moves, dtype=np.int64)
        trials = trials.clip(*limits[:, rows, None])
        scores = score(trials.ravel(), rows.repeat(len(moves))).reshape(trials.shape)
        better = scores.min(axis=1) < least[rows]
        best[rows[better]] = trials[better, scores[better].argmin(axis=1)]
        least[rows[better]] = scores[better].min(axis=1)
        stride[rows[~better]] //= 2
        rows = rows[stride[rows] > 0]
    return best, least


def _deviation(values: Floats, chances: Floats) -> Floats:
    return np.sqrt((values - (values @ chances)[:, None]) ** 2 @ chances)
