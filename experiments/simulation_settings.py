"""The settings of a Monte Carlo simulation. Each has the name of its flag."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from experiments.settings import Amount, Chance, Duration, Positive, Section, listed

_ROUNDING = 0.005  # 0.333 three times is a table of chances


def _table(value: Any) -> Any:
    """Pairs of a value and its chance, from a mapping, `5:0.4,6:0.6`, or one certain value."""
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, list | tuple):
        return value
    if ":" not in str(value):
        return [(value, 1)]
    pairs = [[cell.strip() for cell in part.split(":")] for part in value.split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError("write each value with its chance, such as VALUE:0.4,VALUE:0.6")
    return pairs


def _adds_up(pairs: list[tuple[Any, float]]) -> list[tuple[Any, float]]:
    total = sum(chance for _, chance in pairs)
    if abs(total - 1) > _ROUNDING:
        raise ValueError(f"the chances add up to {total:g}, and must add up to 1")
    return [(value, chance / total) for value, chance in pairs if chance]


Units = Annotated[float, Field(ge=0, lt=1e12)]
DemandTable = Annotated[
    list[tuple[Units, Amount]], BeforeValidator(_table), AfterValidator(_adds_up)
]
LeadTimeTable = Annotated[
    list[tuple[Duration, Amount]], BeforeValidator(_table), AfterValidator(_adds_up)
]


class SimulationSettings(Section):
    """One item's demand, supply, rule and costs."""

    item: Annotated[str, BeforeValidator(str)] | None = None
    demand: DemandTable | None = None
    replay: Annotated[list[Units], BeforeValidator(listed), Field(min_length=1)] | None = None
    lead_time: LeadTimeTable
    unmet: Literal["backorder", "lost"] = "backorder"
    lost_share: Annotated[float, Field(ge=0, le=1)] | None = None
    on_hand: Units | None = None

    reorder_point: Annotated[float, Field(gt=-1e12, lt=1e12)] | None = None
    lot_size: Annotated[Units, Field(gt=0)] | None = None
    order_up_to: Units | None = None
    review_period: Duration | None = None
    moq: Units = 0
    pack_size: Units = 0

    order_cost: Amount | None = None
    holding_cost_per_year: Positive | None = None
    shortage_cost: Amount | None = None

    search: Literal["local", "genetic"] | None = None
    rule: Literal["qr", "ss"] | None = None
    service_level: Chance | None = None
    fill_rate: Chance | None = None

    duration: Duration | None = None
    warm_up: Duration | None = None
    runs: Annotated[int, Field(ge=2)] = 400
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0

    @property
    def has_rule(self) -> bool:
        return self.lot_size is not None or self.order_up_to is not None

    @property
    def is_fixed_rule(self) -> bool:
        return self.lot_size is not None and self.reorder_point is None

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        point, level = self.reorder_point, self.order_up_to
        _refuse(
            (
                self.lot_size is not None and level is not None,
                "--lot-size and --order-up-to are different rules: give only one",
            ),
            (
                point is not None and not self.has_rule,
                "--reorder-point says when to order: add --lot-size or --order-up-to for how much",
            ),
            (
                point is not None and level is not None and point > level,
                "--reorder-point is above --order-up-to: lower it",
            ),
            (
                self.is_fixed_rule and (self.review_period is None or self.on_hand is None),
                "--lot-size needs --reorder-point; or, to order it on fixed dates, "
                "--review-period and --on-hand",
            ),
            (
                self.replay is not None and (self.on_hand is None or not self.has_rule),
                "--replay needs --on-hand and a rule, such as --reorder-point with --lot-size",
            ),
        )
        return self

    @model_validator(mode="after")
    def _search_has_a_goal(self) -> Self:
        if self.search is None:
            _refuse((self.rule is not None, "--rule says what to search for: add --search"))
            return self
        _refuse(
            (self.replay is not None, "--search needs random demand: a history or --demand"),
            (
                not (self.order_cost and self.holding_cost_per_year),
                "--search needs --order-cost and --holding-cost-per-year, both above 0",
            ),
            (
                not (self.service_level or self.fill_rate or self.shortage_cost),
                "--search needs --service-level, --fill-rate or --shortage-cost",
            ),
            (
                bool(self.service_level and self.fill_rate),
                "--service-level and --fill-rate are different targets: give only one",
            ),
        )
        return self


def _refuse(*faults: tuple[bool, str]) -> None:
    for found, message in faults:
        if found:
            raise ValueError(message)
