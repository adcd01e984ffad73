"""Each candidate against each rival, by every measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from experiments.backtesting.candidates import BASELINE, CURRENT, REFERENCE_TARGET, SEPARATE
from experiments.backtesting.comparison import (
    Comparison,
    Figure,
    Ratio,
    against_frontiers,
    bootstrap_draws,
    frontier_against,
)
from experiments.backtesting.outcomes import Measure, Outcomes, Sums
from experiments.backtesting.replay import Replay
from experiments.backtesting.setup import EMPTY, BacktestSetup
from experiments.backtesting.simple_rules import SimpleRule
from forecasting.arrays import ratio

SIMPLE = "simple"


@dataclass(frozen=True)
class Contest:
    """Stock at equal service.

    Attributes:
        rival: `baseline`, `current`, `separate`, or `simple` for the best simple rule.
        comparisons: One for each measure, the leading one first.
        upkeep: The same for the cost of holding and ordering, if orders have a cost.
    """

    candidate: str
    rival: str
    opening: str
    comparisons: tuple[Comparison, ...]
    upkeep: Comparison | None = None

    @property
    def lead(self) -> Comparison:
        return self.comparisons[0]


@dataclass(frozen=True)
class SideBySide:
    """Two replays, each with its own service. In `fill_rates` the candidate's comes first."""

    candidate: str
    rival: str
    fill_rates: dict[Measure, tuple[float, float]]
    stock: Ratio
    upkeep: Ratio | None
    cost: Ratio


@dataclass(frozen=True, eq=False)
class Contests:
    """`replays` are by candidate, and `simple` is by opening and rule."""

    setup: BacktestSetup
    replays: Mapping[str, Replay]
    simple: Mapping[str, Mapping[SimpleRule, Sums]]

    @property
    def models(self) -> list[Replay]:
        return [
            each for name, each in self.replays.items() if name not in (BASELINE, CURRENT, SEPARATE)
        ]

    @property
    def measures(self) -> list[Measure]:
        return self.setup.accounts.measures

    @property
    def orders_have_a_cost(self) -> bool:
        terms = self.setup.problem.terms
        return bool(((terms.order_cost > 0) & (terms.holding_cost > 0))[self.setup.judged].any())

    @cached_property
    def with_baseline(self) -> dict[str, Contest]:
        """At the baseline's fill rate for its target; a candidate with no sweep, at its own."""
        baseline, *others = self.replays.values()
        point = self._sampled(baseline.swept[baseline.candidate.target or REFERENCE_TARGET])
        curves = {BASELINE: self._sampled(baseline.frontier)}
        return {
            each.candidate.name: (
                self._along_own_frontier(each, BASELINE, point)
                if each.swept
                else self._along_frontiers(each, BASELINE, EMPTY, curves)
            )
            for each in others
        }

    @cached_property
    def with_simple_rules(self) -> dict[tuple[str, str], Contest]:
        """By candidate and opening, at the fill rates that its own settings gave."""
        return {
            (name, opening): self._along_frontiers(each, SIMPLE, opening, curves)
            for opening, curves in self._simple_curves.items()
            for name, each in self.replays.items()
        }

    @cached_property
    def with_current(self) -> dict[str, Contest]:
        """Each model that has a frontier, at the fill rates of the user's levels."""
        if CURRENT not in self.replays:
            return {}
        point = self._sampled(self.replays[CURRENT].configured)
        swept = (each for each in self.models if each.swept)
        return {m.candidate.name: self._along_own_frontier(m, CURRENT, point) for m in swept}

    @cached_property
    def with_separate(self) -> list[Contest]:
        """With depots: the first model against itself, planning each place on its own."""
        if SEPARATE not in self.replays:
            return []
        curves = {SEPARATE: self._sampled(self.replays[SEPARATE].frontier)}
        return [self._along_frontiers(self.models[0], SEPARATE, EMPTY, curves)]

    def beside_current(self, model: Replay) -> SideBySide:
        return self._side_by_side(model, CURRENT, self._sampled(self.replays[CURRENT].configured))

    def beside_cheapest_rule(self, model: Replay) -> SideBySide:
        """Beside the rule and setting that cost least, in hindsight."""
        rules = self.simple[EMPTY].values()
        return self._side_by_side(model, SIMPLE, self._sampled(Sums.side_by_side(list(rules))))

    @cached_property
    def _draws(self) -> np.ndarray:
        return bootstrap_draws(self.setup.accounts.groups.shape[0], self.setup.seed)

    @cached_property
    def _simple_curves(self) -> dict[str, dict[str, Outcomes]]:
        return {
            opening: {rule.name: self._sampled(sums) for rule, sums in rules.items()}
            for opening, rules in self.simple.items()
        }

    def _sampled(self, sums: Sums) -> Outcomes:
        return sums.sampled(self._draws)

    def _along_frontiers(
        self, own: Replay, rival: str, opening: str, curves: Mapping[str, Outcomes]
    ) -> Contest:
        point = self._sampled(own.configured if opening == EMPTY else own.inherited)
        found = [against_frontiers(point, curves, *each) for each in self._questions]
        return self._contest(own, rival, opening, found)

    def _along_own_frontier(self, own: Replay, rival: str, point: Outcomes) -> Contest:
        curve = self._sampled(own.frontier)
        found = [frontier_against(curve, point, *each) for each in self._questions]
        return self._contest(own, rival, EMPTY, found)

    @property
    def _questions(self) -> list[tuple[Measure, Figure]]:
        return [*((each, "stock") for each in self.measures), (self.measures[0], "upkeep")]

    def _contest(
        self, own: Replay, rival: str, opening: str, found: Sequence[Comparison]
    ) -> Contest:
        upkeep = found[-1] if self.orders_have_a_cost else None
        return Contest(own.candidate.name, rival, opening, tuple(found[:-1]), upkeep)

    def _side_by_side(self, model: Replay, rival: str, theirs: Outcomes) -> SideBySide:
        """`theirs` may hold several replays, of which the cheapest counts."""
        own, best = self._sampled(model.configured), [theirs.cost[0].argmin()]
        upkeep = Ratio.between(own.upkeep, theirs.upkeep[:, best])
        return SideBySide(
            model.candidate.name,
            rival,
            {
                each: (float(own.fill_rate[each][0, 0]), theirs.fill_rate[each][0, best].item())
                for each in self.measures
            },
            Ratio.between(own.stock, theirs.stock[:, best]),
            upkeep if self.orders_have_a_cost else None,
            Ratio.of(ratio(own.cost[:, 0], theirs.cost.min(axis=1), np.nan)),
        )
