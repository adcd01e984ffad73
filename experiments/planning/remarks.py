"""What had to be assumed on the way to a plan."""

from dataclasses import dataclass, field

from experiments.notes import Note
from forecasting.distributions import Flags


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
