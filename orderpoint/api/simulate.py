"""`simulate`: Monte Carlo of one item's rule, or a replay of it."""

from dataclasses import replace
from typing import Any

from experiments.settings.simulation import SimulationSettings
from experiments.simulation import job
from experiments.simulation.job import SimulationResult
from forecasting.calendar import Period
from orderpoint.api.public import public
from orderpoint.config import Config, load_arguments
from orderpoint.jobs import SIMULATE
from orderpoint.reading import ReadingOptions, Source


@public(SIMULATE)
def simulate(
    history: Source | None = None, *, config: Config = None, **keywords: Any
) -> SimulationResult:
    """Play a rule against random demand and lead times, or search for the cheapest rule.

    Args:
        history: A demand history to draw from, unless `demand` or `replay` is given. Typed demand
            is by the day unless `period` says otherwise.
    """
    given = load_arguments(SIMULATE, config, keywords)
    simulation, reading = given[SimulationSettings], given[ReadingOptions]
    if history is None:
        return job.simulate(simulation, reading.period or Period.DAY)
    from orderpoint.reading import read_inputs

    inputs = read_inputs(history, options=reading)
    result = job.simulate(simulation, inputs.panel.calendar.period, inputs.panel)
    return replace(result, notes=inputs.notes + result.notes)
