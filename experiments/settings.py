"""The settings of a forecast or a plan. Each has the name of its flag."""

from numbers import Real
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from forecasting.calendar import DAYS_PER_YEAR, parse_duration
from forecasting.errors import InputError
from forecasting.models import DEFAULT_MODEL

CLASS_SERVICE_LEVELS = {
    "AX": 0.97, "AY": 0.95, "AZ": 0.93,
    "BX": 0.91, "BY": 0.90, "BZ": 0.89,
    "CX": 0.85, "CY": 0.85, "CZ": 0.85,
}  # fmt: skip
LONGEST_HORIZON_YEARS = 30


def check_horizon(days: float, name: str) -> None:
    """Refuse a span of time so long that it can only be a slip."""
    if days > LONGEST_HORIZON_YEARS * DAYS_PER_YEAR:
        raise InputError(f"{name} is over {LONGEST_HORIZON_YEARS} years, the limit: check its unit")


def _duration(value: Any) -> str:
    check_horizon(parse_duration(str(value)), f"'{value}'")
    return str(value)


def _above_zero(duration: str) -> str:
    if parse_duration(duration) == 0:
        raise ValueError("it should be longer than 0")
    return duration


def listed(value: Any) -> Any:
    """A list, also when it is typed as `3,12` or as one value."""
    if isinstance(value, str):
        return [part.strip() for part in value.split(",")]
    return [value] if isinstance(value, Real) else value


def _steps(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


Duration = Annotated[str, BeforeValidator(_duration)]
Interval = Annotated[Duration, AfterValidator(_above_zero)]
Chance = Annotated[float, Field(gt=0, lt=1)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]


class Section(BaseModel):
    """A group of settings. Unknown names are refused, and so are NaN and infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class ModelSettings(Section):
    """Which forecaster to use."""

    model: str = DEFAULT_MODEL
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0


class ClassSettings(Section):
    """How items are classed."""

    abc_by: Literal["value", "quantity", "price"] = "value"
    abc_cuts: Annotated[tuple[Chance, Chance], BeforeValidator(listed)] = (0.8, 0.95)
    xyz_cuts: Annotated[tuple[Positive, Positive], BeforeValidator(listed)] = (0.5, 1.0)
    xyz_period: Duration | None = None

    @field_validator("abc_cuts", "xyz_cuts")
    @classmethod
    def _rising(cls, cuts: tuple[float, float]) -> tuple[float, float]:
        if cuts[0] > cuts[1]:
            raise ValueError("give the lower cut first")
        return cuts


class PolicySettings(Section):
    """How forecasts become levels. A column of the items table beats its setting for that item."""

    policy: Literal["auto", "cheapest", "qr", "rt", "ss", "cost"] = "auto"
    method: Literal["distribution", "textbook"] = "distribution"
    lead_time: Duration | None = None
    lead_time_std: Duration | None = None
    review_period: Interval | None = None
    service_level: Chance | None = None
    fill_rate: Chance | None = None
    class_service_levels: dict[str, Chance] = CLASS_SERVICE_LEVELS
    unmet: Literal["backorder", "lost"] = "backorder"
    order_cost: Amount | None = None
    holding_rate_per_year: Positive | None = None
    shortage_cost: Amount | None = None
    budget: Amount | None = None
    catalogue_fill_rate: Chance | None = None
    min_service_level: Chance | None = None
    weigh_by: Literal["value", "units", "both"] | None = None
    routes: dict[str, Annotated[list[Duration], BeforeValidator(_steps), Field(min_length=1)]] = {}
    max_orders_per_year: Positive | None = None
    supplier_order_cost: Positive | None = None
    two_bin: bool = False
    compare_routes: bool = False

    @field_validator("class_service_levels")
    @classmethod
    def _all_classes(cls, given: dict[str, float]) -> dict[str, float]:
        """`C` stands for CX, CY and CZ; a class that is left out keeps its default."""
        levels = dict(CLASS_SERVICE_LEVELS)
        for name in sorted(given, key=len):
            covered = [known for known in levels if name and known.startswith(name.upper())]
            if not covered:
                raise ValueError(f"'{name}' is not a class: use A, B, C, or AX to CZ")
            levels |= dict.fromkeys(covered, given[name])
        return levels

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        targets = ("service_level", "fill_rate", "budget", "catalogue_fill_rate")
        given = [name for name in targets if getattr(self, name) is not None]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} are different targets: give only one")
        if given and self.policy == "cost":
            raise ValueError(f"the cost policy sets its own service: leave out {given[0]}")
        if self.compare_routes and not self.routes:
            raise ValueError('--routes needs a [routes] table in the settings: tender = "820d"')
        return self


class SupplierSettings(Section):
    """How suppliers are ranked: the weights of price, lead time and punctuality."""

    supplier_weights: Annotated[tuple[Amount, Amount, Amount], BeforeValidator(listed)] = (1, 1, 1)

    @field_validator("supplier_weights")
    @classmethod
    def _not_all_zero(cls, weights: tuple[float, ...]) -> tuple[float, ...]:
        if not any(weights):
            raise ValueError("give at least one weight above 0")
        return weights


class PlanSettings(ModelSettings, ClassSettings, PolicySettings, SupplierSettings):
    """Everything that shapes a plan."""


class ClusterSettings(Section):
    """The Dask scheduler to work on, if any, and a folder that all its workers can read."""

    scheduler: str | None = None
    shared_folder: Path | None = None
