"""Many independent runs of a rule on random demand, and their figures with intervals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from forecasting.distributions import Flags, Floats, round_up
from policies.policy import Policy
from policies.simulation.results import Tallies
from policies.simulation.simulator import Simulation

CONFIDENCE = 0.95

_CELLS_AT_ONCE = 4_000_000


class Estimate(NamedTuple):
    """A figure and its confidence interval, which is NaN after a single run."""

    value: Floats
    low: Floats
    high: Floats


def estimate(part: Floats, whole: Floats) -> Estimate:
    """sum(part) / sum(whole) over the runs in each row, with the delta method's interval."""
    runs = part.shape[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        value = part.sum(axis=1) / whole.sum(axis=1)
        variance = ((part - value[:, None] * whole) ** 2).sum(axis=1) / (runs - 1)
        error = np.sqrt(variance / runs) / whole.mean(axis=1)
    margin = stdtrit(runs - 1, (1 + CONFIDENCE) / 2) * error
    return Estimate(value, value - margin, value + margin)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario:
    """Independent demand and lead times, each a table: one row an item, one chance a column.

    Attributes:
        demand: The values that one period's demand takes.
        lead_time: The values that the lead time takes, in periods.
        lost_share: How much of unmet demand is lost.
        on_hand: The opening stock. Without it, runs begin spread over the rule's order cycle.
        warm_up: The periods played before those that count.
        periods: The periods that count in each run.
        runs: How many independent runs each rule gets.
    """

    demand: Floats
    demand_chances: Floats
    lead_time: Floats
    lead_time_chances: Floats
    lost_share: float = 0
    on_hand: float | None = None
    warm_up: int
    periods: int
    runs: int

    @property
    def whole(self) -> Flags:
        """Which items are counted in whole units."""
        return (self.demand == np.rint(self.demand)).all(axis=1)


class MonteCarlo:
    """One seed's draws of a scenario. Every rule tried on an item meets the same luck."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.scenario, self._seed = scenario, seed
        shape = (scenario.runs, scenario.warm_up + scenario.periods)
        chances = scenario.demand_chances
        self._columns = np.random.default_rng(seed).choice(len(chances), shape, p=chances)

    def play(self, policy: Policy, items: NDArray[np.intp] | None = None) -> Tallies:
        """Tallies of rules by runs. `items` says whose each rule is; by default one an item."""
        items = np.arange(len(policy)) if items is None else items
        size = max(_CELLS_AT_ONCE // self._columns.size, 1)
        parts = []
        for first in range(0, len(items), size):
            rows = slice(first, first + size)
            simulation, rules, demand = self.prepare(policy.take(rows), items[rows])
            parts.append(vars(simulation.advance(rules, demand)))
        joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return Tallies(**{name: sums.reshape(len(items), -1) for name, sums in joined.items()})

    def prepare(self, policy: Policy, items: NDArray[np.intp]) -> tuple[Simulation, Policy, Floats]:
        """A simulation with a row for each run of each rule, and the policy and demand to play."""
        scenario = self.scenario
        rule, run = np.divmod(np.arange(len(items) * scenario.runs), scenario.runs)
        rules = policy.take(rule)
        if scenario.on_hand is None:
            spread = _within_cycle(rules, (run + 0.5) / scenario.runs)
            on_hand = round_up(spread, scenario.whole[items][rule])
        else:
            on_hand = np.full(len(rule), scenario.on_hand)
        simulation = Simulation(
            on_hand=on_hand,
            lead_time=scenario.lead_time[items[rule]],
            lead_time_chances=scenario.lead_time_chances,
            lost_share=scenario.lost_share,
            warm_up=scenario.warm_up,
            seed=self._seed,
            streams=run,
        )
        demand = scenario.demand[items].take(self._columns, axis=1)
        return simulation, rules, demand.reshape(len(rule), -1)


def _within_cycle(policy: Policy, share: Floats) -> Floats:
    """A position between the rule's lowest and highest, so that no lot gets a free first cycle."""
    width = np.where(
        policy.lot_size > 0, policy.lot_size, policy.order_up_to - policy.reorder_point
    )
    return np.maximum(policy.reorder_point + share * width, 0)
