"""One item's demand and lead time, from typed tables or from its history."""

import math

import numpy as np

from experiments.notes import Note
from experiments.settings.simulation import SimulationSettings
from forecasting.calendar import Period, parse_duration
from forecasting.distributions import Floats
from forecasting.errors import InputError
from forecasting.panel import DemandPanel
from policies.simulation.monte_carlo import Scenario

_DEFAULT_PERIODS = 365
_MOST_CELLS = 20_000_000


def in_periods(duration: str, period: Period) -> float:
    return float(period.in_periods(parse_duration(duration)))


def review_periods(settings: SimulationSettings, period: Period) -> float:
    return in_periods(settings.review_period, period) if settings.review_period else 1


def build_scenario(
    settings: SimulationSettings, period: Period, panel: DemandPanel | None, notes: list[Note]
) -> Scenario:
    """A replay is one run, whose table of demand is its sequence."""
    demand, chances = _demand_table(settings, panel, notes)
    lead_times = [in_periods(duration, period) for duration, _ in settings.lead_time]
    if settings.warm_up is not None:
        warm_up = in_periods(settings.warm_up, period)
    elif settings.on_hand is None:
        warm_up = 2 * (max(lead_times) + review_periods(settings, period))
    else:
        warm_up = 0
    if settings.replay:
        runs, periods = 1, len(demand) - np.ceil(warm_up)
    else:
        runs = settings.runs
        periods = in_periods(settings.duration, period) if settings.duration else _DEFAULT_PERIODS
    if periods <= 0:
        raise InputError("no period is left to count: raise --duration, or lower --warm-up")
    if max(runs, 64) * (warm_up + periods + max(lead_times)) > _MOST_CELLS:
        raise InputError(
            f"that is over {_MOST_CELLS:,} periods in all: lower --runs or --duration, "
            "or choose a longer --period"
        )
    all_or_none = float(settings.unmet == "lost")
    return Scenario(
        demand=demand[None],
        demand_chances=chances,
        lead_time=np.array([lead_times]),
        lead_time_chances=np.array([chance for _, chance in settings.lead_time]),
        lost_share=all_or_none if settings.lost_share is None else settings.lost_share,
        on_hand=settings.on_hand,
        warm_up=math.ceil(warm_up),
        periods=math.ceil(periods),
        runs=runs,
    )


def _demand_table(
    settings: SimulationSettings, panel: DemandPanel | None, notes: list[Note]
) -> tuple[Floats, Floats]:
    if sum(source is not None for source in (panel, settings.demand, settings.replay)) != 1:
        raise InputError("give the demand in one way: a history file, --demand or --replay")
    if panel is None:
        even = [(value, 1 / len(settings.replay or ())) for value in settings.replay or ()]
        values, chances = np.array(settings.demand or even, dtype=float).T
        return values, chances
    row = _find_item(panel, settings.item)
    seen = panel.quantity[row, panel.observed[row]]
    if not seen.any():
        raise InputError(f"item {panel.items[row]} has no demand to draw from: type it in --demand")
    notes.append(
        Note(
            "Demand is drawn at random from the {count} known periods of item {item}: "
            "any trend or season is ignored.",
            {"count": len(seen), "item": panel.items[row]},
        )
    )
    values, counts = np.unique(seen, return_counts=True)
    return values, counts / len(seen)


def _find_item(panel: DemandPanel, item: str | None) -> int:
    if item is None and panel.n_items == 1:
        return 0
    if item in panel.items:
        return int(panel.items.get_loc(item))
    problem = f"has {panel.n_items} items" if item is None else f"has no item '{item}'"
    raise InputError(f"the history {problem}: name one with --item, such as {panel.items[0]}")
