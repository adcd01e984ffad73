"""The stock of many items, advanced period by period under a policy."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from forecasting.distributions import Floats
from policies.errors import PolicyError
from policies.policy import Policy
from policies.simulation import records
from policies.simulation.results import Tallies, Trace


class Simulation:
    """Stock, open orders and running tallies. Time is in periods.

    In each period an item receives, reviews and orders, meets demand, and counts its closing stock.
    An order placed in period t with lead time L serves the demand of period t + L. The policy may
    change from one call to the next, but a review fixes the date of the next, which its order was
    sized to reach. The first period is a review.

    >>> simulation = Simulation(on_hand=[10], lead_time=1)
    >>> simulation.advance(Policy.of(order_up_to=10), [[4, 8, 1]]).fill_rate.round(2)
    array([0.85])

    Args:
        on_hand: The opening stock of each item. Other arguments take a number or one an item.
        lead_time: Need not be whole: 1.3 is 1 with chance 0.7 and 2 with chance 0.3. A matrix
            holds the values that a random lead time takes, in one row an item or one for all.
        lead_time_chances: The chance of each column of that matrix; equal if not given.
        backorders: Units owed at the start.
        arrivals: Open orders, items by periods; column 0 arrives in the first period.
        lost_share: How much of unmet demand is lost, from 0 (all waits) to 1.
        warm_up: How many periods are left out of the tallies at the start.
        seed: With `streams`, fixes the lead time of an order of any item in any period.
        streams: A whole number an item, by default its row. Give the rows in the whole catalogue
            to simulate a block of it, or equal numbers to give candidates equal luck.

    Attributes:
        clock: How many periods have been played.
    """

    def __init__(
        self,
        *,
        on_hand: ArrayLike,
        lead_time: ArrayLike,
        lead_time_chances: ArrayLike | None = None,
        backorders: ArrayLike = 0,
        arrivals: ArrayLike | None = None,
        lost_share: ArrayLike = 0,
        warm_up: ArrayLike = 0,
        seed: int = 0,
        streams: ArrayLike | None = None,
    ) -> None:
        stock = np.atleast_1d(_amounts("on_hand", on_hand))
        self._n_items = n_items = len(stock)
        self.clock = 0
        self._lead_times, self._cumulative = _lead_time_table(lead_time, lead_time_chances, n_items)
        due = np.zeros((n_items, 0)) if arrivals is None else _amounts("arrivals", arrivals)
        net_stock = stock - _amounts("backorders", backorders)
        self._stocks = records.pack(
            records.STOCK,
            n_items,
            net_stock=net_stock,
            position=net_stock + due.sum(axis=1),
            lost_share=_amounts("lost_share", lost_share, most=1),
            warm_up=warm_up,
            stream=_stream_starts(seed, np.arange(n_items) if streams is None else streams),
            lead_time=self._lead_times[:, 0],
        )
        self._tallies = records.pack(records.TALLY, n_items)
        reach = max(int(np.ceil(self._lead_times.max(initial=0))) + 1, due.shape[1])
        self._pipeline = np.zeros((reach, len(self._stocks)), records.ARRIVAL)
        for period, quantity in enumerate(due.T):
            self._pipeline[period] = records.pack(records.ARRIVAL, n_items, quantity=quantity)

    @property
    def on_hand(self) -> Floats:
        """The last period's closing stock: what arrives in the next is still in `arrivals`."""
        return np.maximum(self._read(self._stocks, "net_stock"), 0)

    @property
    def backorders(self) -> Floats:
        return np.maximum(0 - self._read(self._stocks, "net_stock"), 0)

    @property
    def position(self) -> Floats:
        """On hand + on order - backorders."""
        return self._read(self._stocks, "position")

    @property
    def arrivals(self) -> Floats:
        """Open orders, items by periods; column 0 arrives in the next period played."""
        return np.roll(self._read(self._pipeline, "quantity"), -self.clock, axis=0).T

    @property
    def until_review(self) -> Floats:
        """The periods until each item's next review; 0 if the next period played has one."""
        return self._read(self._stocks, "until_review")

    @until_review.setter
    def until_review(self, periods: ArrayLike) -> None:
        packed = records.pack(records.STOCK, self._n_items, until_review=periods)
        self._stocks["until_review"] = packed["until_review"]

    @property
    def tallies(self) -> Tallies:
        """The figures so far, which later periods leave unchanged."""
        return Tallies(**{f.name: self._read(self._tallies, f.name) for f in fields(Tallies)})

    def advance(self, policy: Policy, demand: ArrayLike, *, counted: ArrayLike = True) -> Tallies:
        """Play `demand`, items by periods or one value an item, and give the figures so far.

        Periods where `counted` is false are played but left out of the tallies.
        """
        self.play(policy, demand, counted=counted)
        return self.tallies

    def play(self, policy: Policy, demand: ArrayLike, *, counted: ArrayLike = True) -> None:
        """Like `advance`, but quicker for a caller who reads `tallies` only at the end."""
        self._play(policy, demand, counted, traced=False)

    def trace(self, policy: Policy, demand: ArrayLike, *, counted: ArrayLike = True) -> Trace:
        """Like `advance`, but give what happened in each of these periods."""
        steps = self._play(policy, demand, counted, traced=True)
        return Trace(**{f.name: steps[f.name] for f in fields(Trace)})

    def _read(self, blocks: NDArray[Any], name: str) -> Floats:
        return records.unpack(blocks, name, self._n_items)

    def _kernel(self, policy: Policy) -> tuple[Callable[..., None], Policy, tuple[Any, ...]]:
        """The compiled loop, the rules that it follows, and any further arguments."""
        from policies.simulation.kernel import run  # numba takes a second to load

        return run, policy, ()

    def _play(
        self, policy: Policy, demand: ArrayLike, counted: ArrayLike, *, traced: bool
    ) -> NDArray[Any]:
        run, policy, further = self._kernel(policy)
        quantity = _by_period(_amounts("demand", demand))
        if len(quantity) != self._n_items:
            raise PolicyError(f"demand has {len(quantity)} rows for {self._n_items} items")
        mask = np.empty(quantity.shape, dtype=bool)
        mask[:] = _by_period(np.asarray(counted))
        steps = np.zeros(quantity.shape if traced else (0, 0), records.STEP)
        if quantity.size:
            rules = _rules(policy, self._n_items)
            run(
                self._stocks,
                rules,
                self._pipeline,
                self._tallies,
                steps,
                np.require(quantity, requirements=["C", "W"]),  # one layout: one compilation
                mask,
                self._lead_times,
                self._cumulative,
                self.clock,
                int(rules["group"].max()),
                *further,
            )
        self.clock += quantity.shape[1]
        return steps


def _amounts(name: str, values: ArrayLike, most: float = np.finfo(float).max) -> Floats:
    amounts = np.asarray(values, dtype=float)
    if not (amounts.min(initial=0) >= 0 and amounts.max(initial=0) <= most):
        place = tuple(np.argwhere(~((amounts >= 0) & (amounts <= most)))[0])
        row = f" in row {place[0]}" if place else ""
        limit = "from 0 to 1" if most == 1 else "of 0 or more"
        raise PolicyError(f"{name} is {amounts[place]:g}{row}: give a number {limit}")
    return amounts


def _by_period(values: NDArray[Any]) -> NDArray[Any]:
    return values if values.ndim == 2 else values.reshape(-1, 1)


def _lead_time_table(
    lead_time: ArrayLike, chances: ArrayLike | None, n_items: int
) -> tuple[Floats, Floats]:
    """Each item's possible lead times, and the cumulative chances of the columns, if any."""
    values = _by_period(_amounts("lead_time", lead_time))
    n_values = values.shape[1]
    weights = np.ones(n_values) if chances is None else _amounts("lead_time_chances", chances)
    if weights.shape != (n_values,) or not weights.any():
        raise PolicyError(f"lead_time has {n_values} columns: give a chance for each, not all 0")
    fixed = n_values == 1 and (values == np.floor(values)).all()
    cumulative = np.empty(0) if fixed else weights.cumsum() / weights.sum()
    return np.broadcast_to(values, (n_items, n_values)).copy(), cumulative


def _stream_starts(seed: int, streams: ArrayLike) -> NDArray[np.uint64]:
    offset, stride = np.random.SeedSequence(seed).generate_state(2, np.uint64)
    return offset + (stride | np.uint64(1)) * np.atleast_1d(streams).astype(np.uint64)


def _rules(policy: Policy, n_items: int) -> NDArray[Any]:
    columns = {name: values for name, values in vars(policy).items() if values is not None}
    for name, values in columns.items():
        if np.isnan(values).any():
            raise PolicyError(f"the policy has no {name} in row {np.isnan(values).argmax()}")
    if policy.group is None or policy.can_order_point is None:
        columns["group"] = 0
    else:
        numbers = np.unique(policy.group, return_inverse=True)[1] + 1
        columns["group"] = np.where(policy.group < 0, 0, numbers)
    return records.pack(records.RULE, n_items, **columns)
