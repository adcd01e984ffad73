"""Plays policies against demand, for all items at once."""

from policies.simulation.results import Tallies, Trace
from policies.simulation.simulator import Simulation

__all__ = ["Simulation", "Tallies", "Trace"]
