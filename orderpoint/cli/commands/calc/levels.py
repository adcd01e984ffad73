"""The models of one item with normal demand: (Q,r), (R,T) and two bins."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from forecasting.errors import InputError
from orderpoint.cli.commands.calc import options, units
from orderpoint.cli.commands.calc.answer import lot_and_cycle, show
from orderpoint.cli.commands.calc.options import AsJson, Demand, Holding, LeadTime, option
from orderpoint.cli.signatures import with_options

_DEMAND_STD = option(units.deviation, "RATE", "Deviation of one period's demand, such as 10/w.")
_REVIEW_PERIOD = option(
    options.positive(units.years), "DURATION", "Between orders. Default: the economic period."
)
_FLAGS = options.HOLDING_FLAGS + options.optional(
    order_cost=options.ORDER_COST,
    lead_time_std=option(units.years, "DURATION", "Deviation of the lead time."),
    service_level=options.SERVICE_LEVEL,
    fill_rate=option(units.number, "SHARE", "The share of units to serve from stock."),
    safety_stock=option(units.number, "UNITS", "A safety stock to judge."),
    shortage_cost=options.SHORTAGE_COST,
)

DemandStd = Annotated[float, _DEMAND_STD]
LotSize = Annotated[float | None, options.LOT_SIZE]
Cautious = Annotated[
    bool, typer.Option("--cautious", help="Add the deviations of demand and of lead time.")
]


@with_options(_FLAGS)
def qr(
    demand: Demand,
    demand_std: DemandStd,
    lead_time: LeadTime,
    lot_size: LotSize = None,
    cautious: Cautious = False,
    as_json: AsJson = False,
    **flags: float,
) -> None:
    """The reorder point of (Q,r), for a target or a shortage cost.

    Give --service-level, --fill-rate or --safety-stock; or else --shortage-cost sets the level.

    Without --lot-size, the lot is the economic order quantity (EOQ, Wilson's formula) or, by cost,
    is found together with the level.
    """
    item = _Item(demand, demand_std, lead_time, cautious, **flags)
    lot_size = lot_size or item.economic_lot()
    figures = item.figures("reorder_point", lot_size)
    show(figures | (lot_and_cycle(lot_size, demand) if lot_size else {}), as_json)


@with_options(_FLAGS)
def rt(
    demand: Demand,
    demand_std: DemandStd,
    lead_time: LeadTime,
    review_period: Annotated[float | None, _REVIEW_PERIOD] = None,
    cautious: Cautious = False,
    as_json: AsJson = False,
    **flags: float,
) -> None:
    """The order-up-to level of (R,T), for a target or a shortage cost.

    Give --service-level, --fill-rate or --safety-stock; or else --shortage-cost sets the level.
    """
    item = _Item(demand, demand_std, lead_time, cautious, **flags)
    if review_period is None:
        review_period = item.wilson_lot("--review-period") / demand
    figures = item.figures("order_up_to", demand * review_period, review_period)
    cycle = {"review_period_days": units.days(review_period), "mean_order": demand * review_period}
    show(figures | cycle, as_json)


def two_bin(
    demand: Demand,
    demand_std: DemandStd,
    lead_time: LeadTime,
    service_level: Annotated[float, options.SERVICE_LEVEL],
    lot_size: LotSize = None,
    as_json: AsJson = False,
) -> None:
    """The size of two equal bins, of which one is ordered when it empties."""
    from policies.classical import reorder_point, two_bin_size

    level = reorder_point(
        demand=demand, demand_std=demand_std, lead_time=lead_time, service_level=service_level
    ).level
    size = two_bin_size(reorder_point=level, lot_size=lot_size or 0)
    cover = units.days(size / demand)
    show({"bin_size": size, "cover_days": cover, "reorder_point": level}, as_json)


@dataclass(frozen=True)
class _Item(Holding):
    """The figures that (Q,r) and (R,T) share."""

    demand: float
    demand_std: float
    lead_time: float
    cautious: bool
    lead_time_std: float = 0
    order_cost: float | None = None
    service_level: float | None = None
    fill_rate: float | None = None
    safety_stock: float | None = None
    shortage_cost: float | None = None

    @property
    def by_cost(self) -> bool:
        targets = {self.service_level, self.fill_rate, self.safety_stock}
        return targets == {None} and self.shortage_cost is not None

    def wilson_lot(self, alternative: str) -> float:
        from policies.classical import wilson_lot

        if self.order_cost is None:
            raise InputError(f"give {alternative}, or --order-cost and --holding-cost")
        costs = {"order_cost": self.order_cost, "holding_cost": self.per_year}
        return float(wilson_lot(demand=self.demand, **costs))

    def economic_lot(self) -> float | None:
        """The lot of (Q,r), or None if nothing gives one and nothing needs one."""
        from policies.classical import optimal_qr

        if self.by_cost and self.order_cost is not None:
            mean, std = self._covered(0)
            return float(optimal_qr(mean=mean, std=std, **self._costs()).lot_size)
        if {self.order_cost, self.fill_rate, self.shortage_cost} == {None}:
            return None
        return self.wilson_lot("--lot-size")

    def figures(self, name: str, lot_size: float | None, review: float = 0) -> dict[str, Any]:
        """The level, the demand that it covers, and the service and cost that it gives."""
        from policies.classical import cycle_service, expected_fill_rate, policy_cost

        mean, std = self._covered(review)
        stock = self._safety_stock(std, lot_size)
        figures = {
            name: mean + stock,
            "safety_stock": stock,
            "demand_mean": mean,
            "demand_std": std,
            "cycle_service": cycle_service(safety_stock=stock, std=std),
        }
        if lot_size is None:
            return figures
        policy = {"lot_size": lot_size, "safety_stock": stock, "std": std}
        figures["fill_rate"] = expected_fill_rate(**policy)
        if self.order_cost is None:
            return figures
        return figures | self.yearly_costs(policy_cost(**policy, **self._costs()), self.demand)

    def _covered(self, review: float) -> tuple[Any, Any]:
        from policies.classical import lead_time_demand

        return lead_time_demand(
            demand=self.demand,
            demand_std=self.demand_std,
            lead_time=self.lead_time + review,
            lead_time_std=self.lead_time_std,
            cautious=self.cautious,
        )

    def _safety_stock(self, std: float, lot_size: float | None) -> Any:
        from policies.classical import economic_service_level, safety_stock

        options.one_of(
            service_level=self.service_level,
            fill_rate=self.fill_rate,
            safety_stock=self.safety_stock,
            shortage_cost=self.by_cost or None,
        )
        if self.safety_stock is not None:
            return self.safety_stock
        service: Any = self.service_level
        if self.by_cost and lot_size:
            costs = {name: cost for name, cost in self._costs().items() if name != "order_cost"}
            service = economic_service_level(lot_size=lot_size, **costs)
        return safety_stock(
            std=std, service_level=service, fill_rate=self.fill_rate, lot_size=lot_size
        )

    def _costs(self) -> dict[str, float]:
        return {
            "demand": self.demand,
            "order_cost": self.order_cost or 0,
            "holding_cost": self.per_year,
            "shortage_cost": self.shortage_cost or 0,
        }


MODELS = (qr, rt, two_bin)
