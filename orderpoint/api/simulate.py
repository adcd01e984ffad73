"""`simulate`: Monte Carlo of one item's rule, or a replay of it."""

from dataclasses import replace
from typing import Any

from experiments import simulate as job
from experiments.simulate import SimulationResult
from experiments.simulation_settings import SimulationSettings
from forecasting.calendar import Period
from orderpoint.config import Config, load_settings
from orderpoint.reading import ReadingOptions, Source


def simulate(
    history: Source | None = None, *, config: Config = None, **settings: Any
) -> SimulationResult:
    """Play a rule against random demand and lead times, or search for the cheapest rule.

    Args:
        history: A demand history to draw from, unless `demand` or `replay` is given.
        config: A settings file.
        settings: Any field of `SimulationSettings` or `ReadingOptions`. Typed demand is by the
            day unless `period` says otherwise.
    """
    simulation, reading = load_settings(config, settings, SimulationSettings, ReadingOptions)
    if history is None:
        return job.simulate(simulation, reading.period or Period.DAY)
    from orderpoint.reading import read_inputs

    inputs = read_inputs(history, options=reading)
    result = job.simulate(simulation, inputs.panel.calendar.period, inputs.panel)
    return replace(result, notes=inputs.notes + result.notes)
