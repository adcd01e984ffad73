"""Safety stocks and levels that meet a cycle service or a fill rate under normal demand."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from forecasting.distributions import Floats
from policies.classical.checks import SMALLEST, chance, finite, non_negative, positive, require
from policies.classical.normal import FAR_TAIL, expected_shortage, inverse_normal_loss
from policies.errors import PolicyError


class Moments(NamedTuple):
    """The mean and the deviation of total demand over some time, in units."""

    mean: Floats
    std: Floats


class Level(NamedTuple):
    """A stock level: the mean of the demand that it covers, plus a safety stock. In units."""

    level: Floats
    safety_stock: Floats
    mean: Floats
    std: Floats


def lead_time_demand(
    *,
    demand: ArrayLike,
    demand_std: ArrayLike,
    lead_time: ArrayLike,
    lead_time_std: ArrayLike = 0,
    cautious: bool = False,
) -> Moments:
    """Demand over a lead time: mean mu*L, deviation sqrt(L*sigma^2 + mu^2*sd_L^2).

    Args:
        demand: mu, units a year.
        demand_std: sigma, the deviation of one year's demand.
        lead_time: L, years.
        lead_time_std: sd_L, years.
        cautious: Add deviations rather than variances: sigma*sqrt(L) + mu*sd_L.

    >>> print(*lead_time_demand(demand=100, demand_std=15, lead_time=4, lead_time_std=0.4))
    400.0 50.0
    """
    demand, lead_time = non_negative("demand", demand), non_negative("lead_time", lead_time)
    of_demand = non_negative("demand_std", demand_std) * np.sqrt(lead_time)
    of_delay = demand * non_negative("lead_time_std", lead_time_std)
    std = of_demand + of_delay if cautious else np.hypot(of_demand, of_delay)
    return Moments(demand * lead_time, std)


def safety_stock(
    *,
    std: ArrayLike,
    service_level: ArrayLike | None = None,
    fill_rate: ArrayLike | None = None,
    lot_size: ArrayLike | None = None,
) -> Floats:
    """The safety stock z*sd, in units, for one of two targets. It is negative for a low target.

    Args:
        std: sd, the deviation of demand over the time to cover, in units.
        service_level: The chance of no shortage in a cycle: Phi(z).
        fill_rate: The share of units served from stock: 1 - sd*loss(z)/Q.
        lot_size: Q, the mean order in units. A fill rate needs it.

    >>> print(safety_stock(std=8, service_level=0.95).round(2))
    13.16
    >>> print(safety_stock(std=8, fill_rate=0.99, lot_size=100).round(2))
    6.22
    """
    std = non_negative("std", std)
    if service_level is not None and fill_rate is None:
        return ndtri(chance("service_level", service_level)) * std + 0.0
    if fill_rate is None or service_level is not None:
        raise PolicyError("give one target: either service_level or fill_rate")
    if lot_size is None:
        raise PolicyError("a fill rate depends on the size of an order: give lot_size")
    lot_size = non_negative("lot_size", lot_size)
    require((lot_size > 0) | (std == 0), "a fill rate needs a lot_size above 0")
    allowed = (1 - chance("fill_rate", fill_rate)) * lot_size
    loss = allowed / np.maximum(std, SMALLEST)
    z = inverse_normal_loss(np.clip(loss, SMALLEST, FAR_TAIL))
    # Far below the mean, and with no deviation, the shortage is just the gap to the mean.
    return np.where((loss < FAR_TAIL) & (std > 0), z * std, 0.0 - allowed)[()]


def cycle_service(*, safety_stock: ArrayLike, std: ArrayLike) -> Floats:
    """The chance of no shortage in a cycle: Phi(SS/sd). Both are in units.

    >>> print(cycle_service(safety_stock=10, std=8).round(3))
    0.894
    """
    stock, std = finite("safety_stock", safety_stock), non_negative("std", std)
    return np.where(std > 0, ndtr(stock / np.maximum(std, SMALLEST)), stock >= 0)[()]


def expected_fill_rate(*, safety_stock: ArrayLike, std: ArrayLike, lot_size: ArrayLike) -> Floats:
    """The share of units served from stock: 1 - n(r)/Q, and at least 0. All are in units.

    >>> print(expected_fill_rate(safety_stock=10, std=8, lot_size=100).round(3))
    0.996
    """
    short = expected_shortage(finite("safety_stock", safety_stock), non_negative("std", std))
    return np.maximum(1 - short / positive("lot_size", lot_size), 0)


def reorder_point(
    *,
    demand: ArrayLike,
    demand_std: ArrayLike,
    lead_time: ArrayLike,
    lead_time_std: ArrayLike = 0,
    cautious: bool = False,
    service_level: ArrayLike | None = None,
    fill_rate: ArrayLike | None = None,
    lot_size: ArrayLike | None = None,
) -> Level:
    """The r of (Q,r): r = mu*L + z*sigma*sqrt(L), not rounded.

    The arguments are those of `lead_time_demand` and of `safety_stock`.

    >>> r = reorder_point(demand=1000, demand_std=40.8, lead_time=2 / 52, service_level=0.95)
    >>> print(r.level.round(2))
    51.62
    """
    mean, std = lead_time_demand(
        demand=demand,
        demand_std=demand_std,
        lead_time=lead_time,
        lead_time_std=lead_time_std,
        cautious=cautious,
    )
    stock = safety_stock(
        std=std, service_level=service_level, fill_rate=fill_rate, lot_size=lot_size
    )
    return Level(mean + stock, stock, mean, std)


def order_up_to(
    *,
    demand: ArrayLike,
    demand_std: ArrayLike,
    lead_time: ArrayLike,
    review_period: ArrayLike,
    lead_time_std: ArrayLike = 0,
    cautious: bool = False,
    service_level: ArrayLike | None = None,
    fill_rate: ArrayLike | None = None,
) -> Level:
    """The R of (R,T): R = mu*(T + L) + z*sigma*sqrt(T + L), not rounded.

    It is the `reorder_point` of a lead time T + L and a lot mu*T. `review_period`, T, is in years.

    >>> weekly = order_up_to(
    ...     demand=100, demand_std=10, lead_time=2, review_period=4, service_level=0.95
    ... )
    >>> print(weekly.level.round(2), weekly.safety_stock.round(2))
    640.29 40.29
    """
    review_period = positive("review_period", review_period)
    return reorder_point(
        demand=demand,
        demand_std=demand_std,
        lead_time=non_negative("lead_time", lead_time) + review_period,
        lead_time_std=lead_time_std,
        cautious=cautious,
        service_level=service_level,
        fill_rate=fill_rate,
        lot_size=non_negative("demand", demand) * review_period,
    )
