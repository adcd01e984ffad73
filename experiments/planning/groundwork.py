"""Everything about a catalogue that is settled before any level is."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import pandas as pd

from experiments.blocks import Blocks
from experiments.classify import assign_classes, profile_items
from experiments.inputs import Inputs
from experiments.planning.remarks import Remarks
from experiments.planning.targets import resolve_targets
from experiments.planning.terms import resolve_terms
from experiments.settings import PlanSettings
from policies.terms import Targets, Terms


@dataclass(frozen=True, eq=False)
class Groundwork:
    """`profile` holds each item's class, pattern and historical figures."""

    items: pd.DataFrame
    profile: pd.DataFrame
    terms: Terms
    targets: Targets

    def in_whole_periods(self) -> Self:
        return replace(self, terms=self.terms.in_whole_periods())


def lay_groundwork(inputs: Inputs, settings: PlanSettings, remarks: Remarks) -> Groundwork:
    """Needs no forecast, so that bad input is refused before the long work starts."""
    terms = resolve_terms(inputs, settings, remarks)
    profile = Blocks(inputs.panel).map(partial(profile_items, settings=settings))
    classes, notes = assign_classes(profile, terms.unit_cost, settings)
    remarks.notes += notes
    profile = pd.concat([classes, profile], axis=1)
    targets = resolve_targets(inputs.items, profile, terms, settings, remarks)
    return Groundwork(inputs.items, profile, terms, targets)
