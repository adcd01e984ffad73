"""What to expect of a policy when unmet demand is lost.

A lost sale uses none of the next delivery, so there is less shortage and more stock than the
formulas for backorders say. No formula gives the difference well for every rule. So the policy is
simulated both ways on the same draws from the forecast, and the formulas are corrected by that.
"""

from dataclasses import replace

import numpy as np

from forecasting.arrays import ratio
from forecasting.distributions import EDGES
from policies.expectation import Expectation
from policies.policy import Policy
from policies.rules import Covers
from policies.simulation import Simulation, Tallies

_STEPS = 3000
_STEPS_AT_ONCE = 250
# A long lead time and review period together are played in at most so many steps.
_STEPS_A_CYCLE = 12


def with_lost_sales(expected: Expectation, policy: Policy, covers: Covers) -> Expectation:
    """`expected` is what the policy gives with backorders. A depot's stores always wait."""
    waiting, lost = _played_both_ways(policy, covers)
    less_short = np.minimum(ratio(lost.short, waiting.short, 1), 1)
    fewer_misses = ratio(1 - lost.cycle_service, 1 - waiting.cycle_service, 1)
    corrected = Expectation.priced(
        covers,
        1 - (1 - expected.cycle_service) * np.minimum(np.nan_to_num(fewer_misses, nan=1), 1),
        1 - (1 - expected.fill_rate) * less_short,
        1 - (1 - expected.line_fill_rate) * less_short,
        expected.mean_stock + np.maximum(lost.mean_on_hand - waiting.mean_on_hand, 0),
        expected.orders_per_year * ratio(lost.orders, waiting.orders, 1),
    )
    tree = covers.terms.tree
    return corrected if tree is None else expected.where(tree.is_depot, corrected)


def _played_both_ways(policy: Policy, covers: Covers) -> list[Tallies]:
    lead_time, review = covers.terms.lead_time.mean, policy.review_periods
    step = np.maximum((lead_time + review) / _STEPS_A_CYCLE, np.minimum(review, 1))
    in_steps = replace(policy, review_periods=np.maximum(np.rint(review / step), 1), group=None)
    demand = covers.demand_over(step).tabulated()
    # Every slice gets its share of the draws, and all items the same ones, wherever they lie.
    rng = np.random.default_rng(0)
    slices = np.searchsorted(EDGES, rng.permutation(np.arange(_STEPS) + 0.5) / _STEPS) - 1
    rounding = rng.random(_STEPS)
    simulations = [
        Simulation(on_hand=policy.order_up_to, lead_time=np.rint(lead_time / step), lost_share=lost)
        for lost in (0, 1)
    ]
    for start in range(0, _STEPS, _STEPS_AT_ONCE):
        steps = slice(start, start + _STEPS_AT_ONCE)
        draws = demand.values[:, slices[steps]]
        draws = np.where(demand.whole[:, None], np.floor(draws + rounding[steps]), draws)
        for simulation in simulations:
            simulation.advance(in_steps, draws)
    return [simulation.tallies for simulation in simulations]
