"""What the floor of each class of criticality costs."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from experiments.execution.blocks import Scorer
from experiments.planning.columns import texts
from experiments.planning.decision import Case, Decided, decide
from experiments.planning.problem import PlanningProblem
from experiments.planning.remarks import Remarks
from experiments.planning.rows import Description, describe
from experiments.planning.weighing import Weighing


def say_what_floors_cost(
    problem: PlanningProblem,
    scorer: Scorer,
    case: Case,
    decided: Decided[Description],
    remarks: Remarks,
) -> None:
    """The plan is made again without the floors, and its stock compared."""
    floors = problem.floors
    if np.isnan(floors).all():
        return
    without = replace(problem, floors=np.full_like(floors, np.nan))
    step = partial(describe, ends=np.zeros(0))
    unfloored = decide(without, scorer, [case], step, Remarks(), decided.holding_weight)
    stock, less = (d.description.rows["expected_stock"].to_numpy() for d in (decided, unfloored))
    added = Weighing.of(problem, case.settings).price(problem.terms) * (stock - less)
    items = pd.DataFrame({"floor": floors, "added": added, "raised": added > 1e-9})
    classes = items.groupby(texts(problem.items, "criticality")).agg(
        floor=("floor", "first"), added=("added", "sum"), raised=("raised", "sum")
    )
    for label, floor, cost, raised in classes.dropna().itertuples():
        remarks.say(
            "The floor of {floor:.1%} for criticality '{label}' adds {cost:,.0f} to its mean "
            "stock. Items that it raises: {count}.",
            floor=floor,
            label=label,
            cost=max(cost, 0),
            count=int(raised),
        )
