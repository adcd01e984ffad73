"""Everything about a catalogue that is settled before any level is."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.analysis.classes import assign_classes, profile_items
from experiments.execution.blocks import Blocks
from experiments.inputs import Inputs
from experiments.planning.remarks import Remarks
from experiments.planning.targets import choose_rules, has_own_target, resolve_targets
from experiments.planning.terms import resolve_terms
from experiments.settings import PlanSettings
from forecasting.distributions import Flags
from policies.terms import Targets, Terms


@dataclass(frozen=True, eq=False)
class PlanningProblem:
    """`profile` holds each item's class, pattern and historical figures."""

    items: pd.DataFrame
    profile: pd.DataFrame
    terms: Terms
    rule: NDArray[np.str_]

    def targets_for(self, settings: PlanSettings) -> Targets:
        return resolve_targets(self.items, self.profile, self.rule, settings)

    def allocated(self, settings: PlanSettings) -> Flags:
        """The items whose level comes from a target for the whole catalogue."""
        return ~has_own_target(self.items) & settings.allocates

    def in_whole_periods(self) -> Self:
        return replace(self, terms=self.terms.in_whole_periods())


def define_problem(inputs: Inputs, settings: PlanSettings, remarks: Remarks) -> PlanningProblem:
    """Needs no forecast, so that bad input is refused before the long work starts."""
    terms = resolve_terms(inputs, settings, remarks)
    profile = Blocks(inputs.panel).map(partial(profile_items, settings=settings))
    classes, notes = assign_classes(profile, terms.unit_cost, settings)
    remarks.notes += notes
    profile = pd.concat([classes, profile], axis=1)
    rule = choose_rules(inputs.items, profile, terms, settings, remarks)
    return PlanningProblem(inputs.items, profile, terms, rule)
