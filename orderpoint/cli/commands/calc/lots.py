"""The models of one item with steady demand."""

from typing import Annotated, Any

from forecasting.errors import InputError
from orderpoint.cli.commands.calc import options, units
from orderpoint.cli.commands.calc.answer import lot_and_cycle, show
from orderpoint.cli.commands.calc.options import (
    HOLDING_FLAGS,
    AsJson,
    Demand,
    Holding,
    HoldingRate,
    LeadTime,
    OrderCost,
    option,
)
from orderpoint.cli.signatures import with_options

_PRODUCTION_RATE = option(units.rate, "RATE", "How fast a lot arrives, such as 4000/y.")
_PRICES = option(
    units.pairs(units.number, "1:42,100:40"), "LOT:PRICE,...", "Unit prices: 1:42,100:40,500:38."
)
_REBATE = option(units.number, "MONEY", "What comes off the price of each unit, this once.")
_MEAN_STOCK = option(units.number, "UNITS", "The mean stock on hand.")


@with_options(HOLDING_FLAGS)
def wilson(
    demand: Demand,
    order_cost: OrderCost,
    lot_size: Annotated[float | None, options.LOT_SIZE] = None,
    as_json: AsJson = False,
    **flags: float,
) -> None:
    """The economic order quantity (EOQ, Wilson's formula), and the cost of another --lot-size."""
    from policies.classical import lot_cost, wilson_lot

    holding = Holding(**flags)
    item = {"demand": demand, "order_cost": order_cost, "holding_cost": holding.per_year}
    best = wilson_lot(**item)
    least = lot_cost(lot_size=best, **item)
    figures = lot_and_cycle(best, demand) | holding.yearly_costs(least, demand)
    if lot_size is not None:
        cost = lot_cost(lot_size=lot_size, **item)
        figures |= {"given_lot_cost_per_year": cost, "given_lot_cost_ratio": cost / least}
    show(figures, as_json)


@with_options(HOLDING_FLAGS)
def finite_rate(
    demand: Demand,
    order_cost: OrderCost,
    production_rate: Annotated[float, _PRODUCTION_RATE],
    as_json: AsJson = False,
    **flags: float,
) -> None:
    """The economic production quantity (EPQ): a lot that is made or delivered at a finite rate."""
    from policies.classical import finite_rate_lot

    holding = Holding(**flags)
    lot_size = finite_rate_lot(
        demand=demand,
        order_cost=order_cost,
        holding_cost=holding.per_year,
        production_rate=production_rate,
    )
    peak = lot_size * (1 - demand / production_rate)
    run = {"run_days": units.days(lot_size / production_rate), "peak_stock": peak}
    costs = holding.yearly_costs(holding.per_year * peak, demand)
    show(lot_and_cycle(lot_size, demand) | run | costs, as_json)


@with_options(HOLDING_FLAGS)
def backorders(
    demand: Demand,
    order_cost: OrderCost,
    backorder_cost: Annotated[float, options.BACKORDER_COST],
    as_json: AsJson = False,
    **flags: float,
) -> None:
    """The economic order quantity with planned backorders."""
    from policies.classical import backorder_lot

    holding = Holding(**flags)
    best = backorder_lot(
        demand=demand,
        order_cost=order_cost,
        holding_cost=holding.per_year,
        backorder_cost=backorder_cost,
    )
    peaks = {"peak_stock": best.peak_stock, "peak_backorders": best.peak_backorders}
    show(
        lot_and_cycle(best.lot_size, demand) | peaks | holding.yearly_costs(best.cost, demand),
        as_json,
    )


def discounts(
    demand: Demand,
    order_cost: OrderCost,
    holding_rate: HoldingRate,
    prices: Annotated[units.Pairs, _PRICES],
    as_json: AsJson = False,
) -> None:
    """The cheapest lot when each price holds, for all units, from a quantity up."""
    from policies.classical import discount_lot, discount_tiers

    item = {"demand": demand, "order_cost": order_cost, "holding_rate": holding_rate}
    starts, unit_costs = _by_quantity(prices)
    best = discount_lot(min_quantities=starts, unit_costs=unit_costs, **item)
    tiers = discount_tiers(min_quantities=starts, unit_costs=unit_costs, **item)
    columns: dict[str, Any] = {"min_quantity": starts, "lot_size": tiers.lot_size}
    columns |= _priced(tiers.unit_cost, tiers.cost)
    show(
        lot_and_cycle(best.lot_size, demand) | _priced(best.unit_cost, best.cost),
        as_json,
        tiers=columns,
    )


def price_curve(
    demand: Demand,
    order_cost: OrderCost,
    holding_rate: HoldingRate,
    prices: Annotated[units.Pairs, _PRICES],
    as_json: AsJson = False,
) -> None:
    """The cheapest lot when the price slides from each quoted lot to the next."""
    import numpy as np

    from policies.classical import price_curve_lot

    lots, unit_costs = _by_quantity(prices)
    if len(lots) < 2 or lots[0] < 0:
        raise InputError("--prices needs two lots or more, none negative: the range to search")
    best = price_curve_lot(
        demand=demand,
        order_cost=order_cost,
        holding_rate=holding_rate,
        unit_cost=lambda lot: np.interp(lot, lots, unit_costs),
        min_lot=lots[0] or lots[1] * 1e-9,
        max_lot=lots[-1],
    )
    show(lot_and_cycle(best.lot_size, demand) | _priced(best.unit_cost, best.cost), as_json)


def rebate(
    demand: Demand,
    order_cost: OrderCost,
    holding_rate: HoldingRate,
    unit_cost: Annotated[float, options.UNIT_COST],
    rebate: Annotated[float, _REBATE],
    as_json: AsJson = False,
) -> None:
    """The special order to place at a one-off rebate."""
    from policies.classical import rebate_order

    usual, special = rebate_order(
        demand=demand,
        order_cost=order_cost,
        holding_rate=holding_rate,
        unit_cost=unit_cost,
        rebate=[0, rebate],
    )
    cover = units.days(special / demand)
    show({"special_order": special, "cover_days": cover, "usual_lot_size": usual}, as_json)


def pipeline(
    demand: Demand,
    lead_time: LeadTime,
    lot_size: Annotated[float, options.LOT_SIZE],
    as_json: AsJson = False,
) -> None:
    """The stock on hand at which to order, when the lead time outlasts a lot."""
    from policies.classical import pipeline_trigger

    trigger = pipeline_trigger(demand=demand, lead_time=lead_time, lot_size=lot_size)
    position = demand * lead_time
    under_way = round(float(position - trigger) / lot_size)
    figures = {"on_hand_trigger": trigger, "lots_under_way": under_way, "reorder_point": position}
    show(figures, as_json)


def turnover(
    demand: Demand, mean_stock: Annotated[float, _MEAN_STOCK], as_json: AsJson = False
) -> None:
    """Inventory turnover, and the days of cover."""
    from policies import classical

    turns = classical.turnover(demand=demand, mean_stock=mean_stock)
    show({"turnover_per_year": turns, "cover_days": units.days(mean_stock / demand)}, as_json)


def _by_quantity(prices: units.Pairs) -> units.Pairs:
    price_of = dict(sorted(zip(*prices, strict=True)))
    if len(price_of) < len(prices.keys):
        raise InputError("--prices names a quantity twice: give one price for each")
    return units.Pairs(list(price_of), list(price_of.values()))


def _priced(unit_cost: Any, cost: Any) -> dict[str, Any]:
    return {"unit_cost": unit_cost, "cost_with_purchases_per_year": cost}


MODELS = (wilson, finite_rate, backorders, discounts, price_curve, rebate, pipeline, turnover)
