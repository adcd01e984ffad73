"""(Q,r) and (R,T) when each unit short has a price and demand is normal (Hadley and Whitin)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from forecasting.distributions import Flags, Floats, normal_loss
from policies.classical.checks import LARGEST, SMALLEST, finite, non_negative, positive, require
from policies.classical.lot_sizes import lot_cost
from policies.classical.normal import FAR_TAIL, expected_shortage, falling_root


class OptimalQR(NamedTuple):
    """A lot, a reorder point and its safety stock, and the cost a year without purchases."""

    lot_size: Floats
    reorder_point: Floats
    safety_stock: Floats
    cost: Floats


def policy_cost(
    *,
    lot_size: ArrayLike,
    safety_stock: ArrayLike,
    std: ArrayLike,
    demand: ArrayLike,
    order_cost: ArrayLike,
    holding_cost: ArrayLike,
    shortage_cost: ArrayLike,
) -> Floats:
    """The cost of (Q,r) a year, without purchases: KD/Q + h(Q/2 + SS) + p(D/Q)n(r).

    With Q = DT it is the cost of (R,T): K/T + h(DT/2 + SS) + p*n(R)/T. Both take backorders to be
    rare, and understate the stock when they are not.

    Args:
        lot_size: Q, units.
        safety_stock: SS, the level less the mean demand that it covers, in units.
        std: The deviation of that demand, in units.
        demand: D, units a year.
        order_cost: K, money an order.
        holding_cost: h, money a unit a year.
        shortage_cost: p, money a unit short, however long it waits.

    >>> print(policy_cost(
    ...     lot_size=100, safety_stock=10, std=8,
    ...     demand=1000, order_cost=50, holding_cost=10, shortage_cost=10,
    ... ).round(2))
    1140.47
    """
    stock, holding = (
        finite("safety_stock", safety_stock),
        non_negative("holding_cost", holding_cost),
    )
    short = expected_shortage(stock, non_negative("std", std))
    each_cycle = non_negative("order_cost", order_cost) + short * non_negative(
        "shortage_cost", shortage_cost
    )
    return holding * stock + lot_cost(
        lot_size=lot_size, demand=demand, order_cost=each_cycle, holding_cost=holding
    )


def economic_service_level(
    *, lot_size: ArrayLike, demand: ArrayLike, holding_cost: ArrayLike, shortage_cost: ArrayLike
) -> Floats:
    """The cycle service at which `policy_cost` is least for a given lot: 1 - hQ/(pD).

    With Q = DT it is that of (R,T): 1 - hT/p. Units are those of `policy_cost`.

    >>> print(economic_service_level(lot_size=100, demand=1000, holding_cost=10, shortage_cost=10))
    0.9
    """
    cover = positive("lot_size", lot_size) / positive("demand", demand)
    risk = positive("holding_cost", holding_cost) * cover / positive("shortage_cost", shortage_cost)
    require(
        risk < 1,
        "shortage_cost is no more than holding a unit from one order to the next, so no level "
        "is worth keeping: raise it, order more often, or buy only on demand",
    )
    return np.minimum(1 - risk, np.nextafter(1, 0))


def optimal_qr(
    *,
    demand: ArrayLike,
    mean: ArrayLike,
    std: ArrayLike,
    order_cost: ArrayLike,
    holding_cost: ArrayLike,
    shortage_cost: ArrayLike,
) -> OptimalQR:
    """Q and r together: Q = sqrt(2D(K + p*n(r))/h) and P(X > r) = hQ/(pD).

    `mean` and `std` are those of X, the demand over the lead time, as `lead_time_demand` gives
    them. Units are those of `policy_cost`. In a batch, select items with `has_optimal_qr` first.

    >>> best = optimal_qr(
    ...     demand=1000, mean=38.4615, std=8.0015, order_cost=50, holding_cost=10, shortage_cost=10
    ... )
    >>> print(best.lot_size.round(2), best.reorder_point.round(2), best.cost.round(1))
    103.89 48.54 1139.7
    """
    demand, holding = positive("demand", demand), positive("holding_cost", holding_cost)
    mean, std = non_negative("mean", mean), non_negative("std", std)
    ordering, shortage = (
        positive("order_cost", order_cost),
        positive("shortage_cost", shortage_cost),
    )
    balance = _Balance.of(demand, std, ordering, holding, shortage)
    require(
        balance.has_root(),
        "shortage_cost is so low that running short is always cheaper than holding stock, so no "
        "reorder point exists: raise it, or buy only on demand",
    )
    reach = balance.reach()
    z = falling_root(balance.gap, -reach, reach)
    lot_size = np.sqrt(2 * demand * (ordering + shortage * std * normal_loss(z)) / holding)
    stock = z * std + 0.0
    # At this Q, ordering and shortages together cost hQ/2, as much as the cycle stock.
    return OptimalQR(lot_size, mean + stock, stock, holding * (lot_size + stock))


def has_optimal_qr(
    *,
    demand: ArrayLike,
    std: ArrayLike,
    order_cost: ArrayLike,
    holding_cost: ArrayLike,
    shortage_cost: ArrayLike,
) -> Flags:
    """Which items `optimal_qr` can solve. A missing or impossible figure gives False, no error.

    >>> has_optimal_qr(
    ...     demand=1000, std=8, order_cost=50, holding_cost=10, shortage_cost=[10, 0.5, np.nan]
    ... )
    array([ True, False, False])
    """
    given = (demand, std, order_cost, holding_cost, shortage_cost)
    figures = np.stack(np.broadcast_arrays(*given), axis=-1, dtype=float)
    least = [SMALLEST, 0, SMALLEST, SMALLEST, SMALLEST]
    valid = ((figures >= least) & (figures <= LARGEST)).all(axis=-1)
    harmless = np.where(np.expand_dims(valid, -1), figures, 1)
    return valid & _Balance.of(*np.moveaxis(harmless, -1, 0)).has_root()


class _Balance(NamedTuple):
    """The two conditions with Q eliminated: P(Z > z)^2 - a - b*loss(z) = 0.

    The left side falls only where the normal density is above b/2, and ends that stretch below 0.
    So it has a root there, which is the cost's one local minimum, exactly if it starts above 0.
    """

    a: Floats
    b: Floats

    @classmethod
    def of(
        cls, demand: Floats, std: Floats, ordering: Floats, holding: Floats, shortage: Floats
    ) -> "_Balance":
        scale = 2 * holding / (shortage * demand)
        return cls(scale * ordering / shortage, scale * std)

    def gap(self, z: Floats) -> Floats:
        risk = ndtr(-z)
        loss = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * risk
        return risk * risk - self.a - self.b * loss

    def reach(self) -> Floats:
        """The gap falls from -reach to reach."""
        density_ratio = np.clip(self.b * np.sqrt(np.pi / 2), np.exp(-(FAR_TAIL**2) / 2), 1)
        return np.sqrt(-2 * np.log(density_ratio))

    def has_root(self) -> Flags:
        return self.gap(-self.reach()) > 0
