"""The rules that planners really use, each replayed from a low setting to a high one.

They set a level from the mean and deviation of an item's history, or of its last one or two years.
With H for the lead time plus the review period, the normal rule holds mean*H + z*deviation*sqrt(H),
and months of cover holds mean*(H + so many months).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from experiments.backtesting.known_items import idle_unless
from experiments.backtesting.outcomes import Sums
from experiments.backtesting.setup import BacktestSetup, Opening
from experiments.execution.blocks import cuts_of
from experiments.execution.per_item import take
from experiments.network.replay import from_the_supplier
from experiments.notes import Note
from forecasting.arrays import Indices, ratio, running_sums
from forecasting.distributions import Flags, Floats, round_up
from forecasting.panel import DemandPanel
from policies.cycle import choose_cycle
from policies.policy import Policy
from policies.terms import Rule, Terms

_SAFETY_FACTORS = np.r_[-3, -2, -1.5, -1:3:0.25, 3:12:0.75]
_MONTHS_OF_COVER = np.r_[0, np.geomspace(0.06, 144, 32)]

# A lot that lasts no more periods than this is ordered afresh at every period, as in a plan.
_LEAST_LOT_PERIODS = 1.5
_ITEMS_AT_ONCE = 4_000
_CELLS_AT_ONCE = 800_000


@dataclass(frozen=True)
class SimpleRule:
    """`years` is how far it looks back, or None for the whole history."""

    kind: Literal["normal", "cover"]
    years: int | None

    @property
    def name(self) -> str:
        return f"{self.kind}_{f'{self.years}y' if self.years else 'all'}"

    @property
    def settings(self) -> Floats:
        return _SAFETY_FACTORS if self.kind == "normal" else _MONTHS_OF_COVER

    @property
    def setting_name(self) -> str:
        return "safety_factor" if self.kind == "normal" else "months_of_cover"


RULES = {
    SimpleRule("normal", None): Note("the normal rule on the whole history"),
    SimpleRule("normal", 2): Note("the normal rule on the last two years"),
    SimpleRule("normal", 1): Note("the normal rule on the last year"),
    SimpleRule("cover", None): Note("months of cover on the whole history"),
    SimpleRule("cover", 2): Note("months of cover on the last two years"),
    SimpleRule("cover", 1): Note("months of cover on the last year"),
}
RULE_PHRASES = {rule.name: phrase for rule, phrase in RULES.items()}


@dataclass(frozen=True, eq=False)
class Supply:
    """The lead times that a plan counted on, and the cycles that were given or shared (or NaN)."""

    lead_time: Floats
    lead_time_std: Floats
    review_periods: Floats
    lot_size: Floats

    @classmethod
    def of(cls, terms: Terms) -> Self:
        # A depot ships before it orders, which spares its level a period.
        lead_time = np.maximum(terms.lead_time.mean - (terms.direct_share == 0), 0)
        return cls(lead_time, terms.lead_time.std, terms.review_periods, terms.lot_size)

    def equals(self, other: Self) -> bool:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return all(np.array_equal(*pair, equal_nan=True) for pair in pairs)


@dataclass(frozen=True, eq=False)
class _Basis:
    """All that a rule knows at one origin. `gap` is its maximum less its minimum, or 0."""

    mean: Floats
    horizon: Floats
    deviation: Floats
    review_periods: Floats
    gap: Floats
    whole: Flags
    known: Flags

    def policy(self, rule: SimpleRule, settings: Floats, terms: Terms) -> Policy:
        """That of all the items, once for each setting."""
        month = self.mean * terms.periods_per_year / 12
        safety = np.outer(settings, self.deviation if rule.kind == "normal" else month)
        level = round_up(np.maximum(self.mean * self.horizon + safety, 0), self.whole)
        point = level - (self.whole & (self.gap > 0))
        packs = np.where(terms.pack_size > 0, terms.pack_size, self.whole)
        fields = (self.review_periods, point, point + self.gap, 0.0, terms.moq, packs)
        review, point, top, lot, moq, packs = (a.ravel() for a in np.broadcast_arrays(*fields))
        policy = Policy(review, point, top, lot, moq, packs)
        return (
            policy if self.known.all() else idle_unless(np.tile(self.known, len(settings)), policy)
        )


def replay_simple_rules(
    setup: BacktestSetup, supplies: Sequence[Supply], openings: Mapping[str, Opening]
) -> dict[str, dict[SimpleRule, Sums]]:
    """Each rule's sums from each opening, with a replay for each of its settings.

    Args:
        supplies: Those of the baseline's plans, so that the rules know what it knew.
    """
    panel, judged = setup.inputs.panel, np.flatnonzero(setup.judged)
    # A simulation keeps a place for every period of its longest lead time, so like goes with like.
    longest = from_the_supplier(setup.lead_time.mean, setup.problem.terms.tree)
    judged = judged[np.argsort(longest[judged], kind="stable")]
    size = max(min(_ITEMS_AT_ONCE, _CELLS_AT_ONCE // panel.n_periods), 1)
    found: dict[str, dict[SimpleRule, Sums]] = {name: {} for name in openings}
    for cut in cuts_of(len(judged), size, take(panel.together, judged)):
        rows = judged[cut]
        terms = take(setup.problem.terms, rows)
        for years in _windows(setup):
            bases = list(_bases(setup, supplies, rows, years))
            for rule in (each for each in RULES if each.years == years):
                played = _replayed(setup, rule, bases, terms, rows, list(openings.values()))
                for sums, part in zip(found.values(), played, strict=True):
                    sums[rule] = sums[rule] + part if rule in sums else part
    return found


def _windows(setup: BacktestSetup) -> list[int | None]:
    """Without those that always take in the whole history."""
    years = setup.schedule.origins[-1] / setup.problem.terms.periods_per_year
    return list(dict.fromkeys(rule.years for rule in RULES if (rule.years or 0) < years))


def _replayed(
    setup: BacktestSetup,
    rule: SimpleRule,
    bases: Sequence[_Basis],
    terms: Terms,
    rows: Indices,
    openings: Sequence[Opening],
) -> list[Sums]:
    """Several settings share a simulation, so that a small catalogue takes few calls."""
    span = max(setup.lead_time.scenarios[rows].max() + 20, setup.schedule.replan_every)
    size = max(int(_CELLS_AT_ONCE / span / len(rows)), 1)
    parts: list[list[Sums]] = [[] for _ in openings]
    for settings in np.split(rule.settings, range(size, len(rule.settings), size)):
        repeated = np.tile(rows, len(settings))
        simulations = [setup.simulation(opening, repeated) for opening in openings]
        earlier = []
        for origin, basis in zip(setup.schedule.origins, bases, strict=True):
            policy = basis.policy(rule, settings, terms)
            for simulation in simulations:
                if (halfway := setup.play(simulation, policy, origin, repeated)) is not None:
                    earlier.append(setup.accounts.by_group(halfway, rows))
        for part, simulation, until_midpoint in zip(parts, simulations, earlier, strict=True):
            part.append(Sums(setup.accounts.by_group(simulation.tallies, rows), until_midpoint))
    return [Sums.side_by_side(part) for part in parts]


def _bases(
    setup: BacktestSetup, supplies: Sequence[Supply], rows: Indices, years: int | None
) -> Iterator[_Basis]:
    """An item waits for a given review if the plan's own rule does. Any other is watched every
    period, and has a minimum and a maximum where the plan would order it in lots.
    """
    terms, rule = take(setup.problem.terms, rows), setup.problem.rule[rows]
    moments = _moments(setup.inputs.panel.take(rows), setup.schedule.origins, years)
    for origin, all_items, (mean, std, whole) in zip(
        setup.schedule.origins, supplies, moments, strict=True
    ):
        supply = take(all_items, rows)
        given = replace(terms, review_periods=supply.review_periods, lot_size=supply.lot_size)
        cycle = choose_cycle(mean * terms.periods_per_year, whole, given)
        set_review = ~np.isnan(supply.review_periods)
        periodic = set_review & np.isin(rule, (Rule.RT, Rule.COST, Rule.COST_SS))
        review = np.where(periodic, cycle.review_periods, 1)
        in_lots = (cycle.review_periods > _LEAST_LOT_PERIODS) | (cycle.unit_cost < terms.unit_cost)
        in_lots &= (~periodic | (rule == Rule.COST_SS)) & (mean > 0)
        # The position is past the minimum when it is seen; with that, an order is a lot on average.
        undershoot = np.maximum(ratio(std**2, mean) + mean * review - whole, 0) / 2
        gap = np.maximum(cycle.lot_size - undershoot, 0)
        gap = np.where(whole, np.rint(gap), gap) * in_lots
        horizon = supply.lead_time + review
        deviation = np.hypot(std * np.sqrt(horizon), mean * supply.lead_time_std)
        yield _Basis(mean, horizon, deviation, review, gap, whole, setup.is_known(origin)[rows])


def _moments(
    panel: DemandPanel, origins: Sequence[int], years: int | None
) -> Iterator[tuple[Floats, Floats, Flags]]:
    """At each origin: the mean and deviation of the window's observed periods, or of all if it has
    none, and whether the item has been counted in whole units.
    """
    seen = panel.quantity * panel.observed
    sums = np.array([running_sums(each) for each in (panel.observed, seen, seen**2)])
    fractions = running_sums(panel.quantity % 1 > 0)
    length = round(years * panel.calendar.period.per_year) if years else panel.n_periods
    for origin in origins:
        window = sums[..., origin] - sums[..., max(origin - length, 0)]
        count, total, squares = np.where(window[0] > 0, window, sums[..., origin])
        mean = ratio(total, count)
        variance = ratio(np.maximum(squares - total * mean, 0), count - 1)
        yield mean, np.sqrt(variance), fractions[:, origin] == 0
