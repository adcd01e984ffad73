"""What a network changes in a planning problem before any forecast is made."""

from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.analysis.classes import assign_classes
from experiments.inputs import Inputs
from experiments.notes import Note
from experiments.planning.columns import numbers
from experiments.settings import ClassSettings
from policies.terms import Terms


def terms_in_network(terms: Terms, inputs: Inputs) -> Terms:
    """The cost of an order in the settings is that of a purchase, and not of a transfer."""
    if (network := inputs.network) is None:
        return terms
    is_free = ~network.tree.buys & np.isnan(numbers(inputs.items, "order_cost"))
    return replace(
        terms,
        order_cost=terms.order_cost * ~is_free,
        tree=network.tree,
        direct_share=network.direct_share(inputs.panel),
    )


def classes_in_network(
    profile: pd.DataFrame, terms: Terms, settings: ClassSettings
) -> tuple[pd.DataFrame, list[Note]]:
    """Only customers' demand is ranked. A depot has the best ABC class of those that it serves."""
    if (tree := terms.tree) is None:
        return assign_classes(profile, terms.unit_cost, settings)
    own = profile.assign(yearly_demand=profile["yearly_demand"] * terms.direct_share)
    classes, notes = assign_classes(own, terms.unit_cost, settings)
    held = [tree.with_all_below((classes["abc"] == name).to_numpy(float)) > 0 for name in "AB"]
    abc = np.select(held, ["A", "B"], "C")
    both = np.strings.add(abc, classes["xyz"].to_numpy(str))
    return classes.assign(**{"abc": abc, "class": both}), notes
