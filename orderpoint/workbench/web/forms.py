"""What the pages send, checked before anything is done with it."""

import datetime as dt
from collections.abc import Iterable
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import AfterValidator, BaseModel, Field, model_validator

from experiments.planning.overrides import What
from orderpoint.reading import limits
from orderpoint.workbench.errors import OutdatedError, RefusalError
from orderpoint.workbench.live_plan import LivePlan
from orderpoint.workbench.web import labels
from orderpoint.workbench.web.lists import Listing
from orderpoint.workbench.web.rendering import LONGEST_NAME, one_line


def _one_of(names: Iterable[str]) -> Any:
    return Field(pattern=f"^({'|'.join(names)})$")


_Offered = Annotated[str, _one_of(labels.PLAN_SETTINGS | labels.READING_SETTINGS)]
Text = Annotated[str, Field(max_length=500), AfterValidator(one_line)]
Key = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")]
Amount = Annotated[float, Field(ge=0, le=1e12, allow_inf_nan=False)]
Number = Annotated[int, Field(ge=0, lt=2**31)]
Day = Annotated[
    dt.date, Field(ge=dt.date(limits.FIRST_YEAR, 1, 1), le=dt.date(limits.LAST_YEAR, 12, 31))
]


class Form(BaseModel):
    """`seen` and `plan` are the last change and the run that the sender's page showed."""

    seen: Number = 0
    plan: Number = 0
    reason: Text = ""

    @model_validator(mode="before")
    @classmethod
    def _empty_is_not_given(cls, given: Any) -> Any:
        return {k: v for k, v in given.items() if v != ""} if isinstance(given, dict) else given

    def current(self, live: LivePlan | None) -> LivePlan:
        if live is None or live.run.number != self.plan:
            raise OutdatedError("A newer plan has been made. The page now shows it.")
        return live

    def need_reason(self) -> None:
        if not self.reason:
            raise RefusalError("Give a reason, so that it can be understood next year.")


class Selection(Form):
    """Some `rows`, each as its item and slot, or all those of a `listing`."""

    rows: list[tuple[Key, Key]] = Field(default_factory=list)
    listing: Listing | None = None

    def selected(self, live: LivePlan) -> pd.DataFrame:
        lines = pd.DataFrame(self.rows, columns=["item", "slot"], dtype=object)
        if self.listing is not None:
            lines = self.listing.rows(live)[["item", "slot"]]
        if lines.empty:
            raise RefusalError("Select some rows first.")
        if (unknown := live.rows_of(lines["item"].tolist()) < 0).any():
            raise RefusalError("{item} is not in the plan.", item=lines["item"][unknown].iloc[0])
        return lines

    def items(self, live: LivePlan) -> list[str]:
        return self.selected(live)["item"].unique().tolist()


class Override(Selection):
    what: What
    value: Amount | None = None
    date: Day | None = None
    until: Day | None = None


class Approval(Selection):
    """To `skip` is to approve 0, which closes the item's order until the next plan."""

    quantities: dict[Key, Amount] = Field(default_factory=dict)
    skip: bool = False


class Export(Form):
    source: Key = ""
    kind: Literal["csv", "xlsx"] = "csv"


class Undo(Form):
    change: Number


class Adoption(Form):
    what_if: Number


class Table(Form):
    table: Annotated[str, _one_of(labels.TABLES)]


class Role(Table):
    heading: Key
    role: Annotated[str, _one_of(labels.ROLES)] = ""


class Target(Form):
    target: Annotated[str, _one_of(labels.TARGETS)] = ""
    amount: Amount | None = None

    @property
    def keywords(self) -> dict[str, Any]:
        matching: dict[str, dict[str, Any]] = {
            "": {},
            "match_service": {"match_service": "current"},
            "match_stock": {"match_stock": True},
        }
        if self.target in matching:
            return matching[self.target]
        if self.amount is None:
            raise RefusalError("Give a value.")
        if self.target != "budget" and not 0 < self.amount < 100:
            raise RefusalError("Give a percentage above 0 and below 100.")
        return {
            self.target: self.amount if self.target == "budget" else round(self.amount / 100, 8)
        }


class Settings(Target):
    """Only those that the page offers: others could name a file, a database or code to run."""

    values: dict[_Offered, Text] = Field(default_factory=dict)
    with_target: bool = False


class Question(Target):
    supplier: Key = ""
    days: Annotated[float, Field(ge=-3650, le=3650)] = 0


class NewPlan(Form):
    day: Day | None = None


class Person(Form):
    name: Annotated[Text, Field(max_length=LONGEST_NAME)] = ""
    language: Literal["en", "fr"]
