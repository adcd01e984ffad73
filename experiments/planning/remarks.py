"""What had to be assumed on the way to a plan."""

from dataclasses import dataclass, field

import pandas as pd

from experiments.notes import Note
from forecasting.distributions import Flags, Floats


@dataclass(eq=False)
class Remarks:
    """Collects notes on the whole catalogue, and phrases that mark single items."""

    notes: list[Note] = field(default_factory=list)
    marks: dict[str, Flags] = field(default_factory=dict)

    def say(self, template: str, *, warning: bool = False, **values: object) -> None:
        self.notes.append(Note(template, values, warning))

    def mark(self, phrase: str, items: Flags) -> None:
        if items.any():
            self.marks[phrase] = items


def numbers(items: pd.DataFrame, column: str, default: float | None = None) -> Floats:
    """A column of the items table, with its setting where it is empty; NaN without either."""
    values = items.reindex(columns=[column])[column].astype(float)
    return (values if default is None else values.fillna(default)).to_numpy(copy=True)
