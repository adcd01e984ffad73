"""Lead-time distributions, learned from past orders and pooled where orders are few.

Each is a Kaplan-Meier estimate, so an open order counts as "at least this long". It starts from all
orders and moves towards ever closer relatives of the order to come, as far as their number
warrants: the posterior mean of a Dirichlet process under censoring (Susarla and Van Ryzin).
"""

from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.distributions import Flags, Floats, Tabulated
from forecasting.errors import InputError
from forecasting.support.text import TEXT

Groups = NDArray[np.intp]

KEYS = ["item", "supplier", "route"]

# What each circle of relatives shares, from the widest inwards.
_CIRCLES = (["route"], ["supplier"], ["supplier", "route"], KEYS)
# How many orders the wider circles may be worth. The first serves where orders are too few to tell.
_STRENGTHS = (1.0, 0.3, 3.0, 10.0, 30.0)
_FEWEST_HELD_OUT, _MOST_HELD_OUT = 50, 2000
_BLOCK = 2000
# The first day of each bin: single days up to 50, then 2% wide, up to a century.
_BIN_STARTS = np.concatenate([np.arange(50), np.ceil(50 * 1.02 ** np.arange(335))])


def known_on(orders: pd.DataFrame, today: np.datetime64) -> pd.DataFrame:
    """The orders as they stood that morning: later ones gone, later deliveries still open."""
    placed = orders[~(orders["order_date"] >= today)]
    return placed.assign(delivery_date=placed["delivery_date"].where(lambda date: date < today))


class LeadTimeModel:
    """Predicts the days from order to delivery.

    Args:
        half_life_days: The age at which an order counts half.

    Attributes:
        strengths_: For each circle, how many of its orders weigh as much as all wider circles.
    """

    def __init__(self, *, half_life_days: float = 365) -> None:
        self.half_life_days = half_life_days

    def fit(self, orders: pd.DataFrame, today: np.datetime64) -> Self:
        """Learn from `order_date`, `delivery_date` (NaT while open, never earlier) and `KEYS`."""
        orders = known_on(orders, today)
        if orders["delivery_date"].isna().all():
            raise InputError(f"no order was delivered before {today}: lead times cannot be learned")
        self._history = _PastOrders(orders, today, self.half_life_days)
        self.strengths_ = self._choose_strengths(orders, today)
        return self

    def predict(self, orders: pd.DataFrame) -> Tabulated:
        """The lead time in days of an order for each row of `KEYS`, which may be missing."""
        # Most items of a large catalogue were never ordered, and share their supplier's answer.
        groups, rows = np.unique(
            self._history.groups_of(_keys(orders)), axis=1, return_inverse=True
        )
        firsts = range(0, groups.shape[1], _BLOCK)
        parts = [self._tabulate(groups[:, first : first + _BLOCK]) for first in firsts]
        return Tabulated(np.vstack(parts)[rows], np.zeros(len(rows), dtype=bool))

    def has_evidence(self, orders: pd.DataFrame) -> Flags:
        """Which rows have a delivery from their supplier, by their route, or of their own."""
        history = self._history
        found = zip(history.groups_of(_keys(orders)), history.groups, strict=True)
        return np.any([np.isin(own, past[history.delivered]) for own, past in found], axis=0)

    def _tabulate(self, groups: Groups) -> Floats:
        survival = self._history.pooled
        for counts, strength in zip(self._history.circles(groups), self.strengths_, strict=True):
            survival = _update(survival, counts, strength)
        chances = np.maximum(-np.diff(survival, axis=1), 0)
        days = np.broadcast_to(self._history.days, chances.shape)
        return Tabulated.from_points(days, chances, np.zeros(len(days), dtype=bool)).values

    def _choose_strengths(self, orders: pd.DataFrame, today: np.datetime64) -> list[float]:
        """Circle by circle, the strength that would have best predicted the latest orders."""
        split = orders["order_date"].quantile(0.7, interpolation="lower").to_datetime64()
        earlier, later = known_on(orders, split), orders[orders["order_date"] >= split]
        if len(later) < _FEWEST_HELD_OUT or earlier["delivery_date"].isna().all():
            return [_STRENGTHS[0]] * len(_CIRCLES)
        later = later.sample(min(len(later), _MOST_HELD_OUT), random_state=0)
        history = _PastOrders(earlier, split, self.half_life_days)
        survival, chosen = history.pooled, []
        for counts in history.circles(history.groups_of(_keys(later))):
            trials = [_update(survival, counts, strength) for strength in _STRENGTHS]
            best = int(np.argmin([_brier_score(trial, later, today) for trial in trials]))
            survival = trials[best]
            chosen.append(_STRENGTHS[best])
        return chosen


class _PastOrders:
    """Past orders in bins of days. A survival curve holds P(lead time reaches the bin), then 0."""

    def __init__(self, orders: pd.DataFrame, today: np.datetime64, half_life_days: float) -> None:
        keys = _keys(orders)
        numbered = [pd.MultiIndex.from_frame(keys[shared]).factorize() for shared in _CIRCLES]
        self.groups, self._names = zip(*numbered, strict=True)
        self.delivered = orders["delivery_date"].notna().to_numpy()
        age, waited = _age_and_wait(orders, today)
        self._bins = np.searchsorted(_BIN_STARTS, waited, side="right") - 1
        self._weights = 0.5 ** ((age - age.min()) / half_life_days)
        counts = np.bincount(self._bins)
        means = np.bincount(self._bins, waited) / np.maximum(counts, 1)
        self.days = np.where(counts > 0, means, _BIN_STARTS[: len(counts)])
        ended, waiting = self._counts(np.zeros(len(orders), dtype=np.intp), 1)
        self.pooled = _survival(ended, waiting)

    def groups_of(self, keys: pd.DataFrame) -> Groups:
        """Circles by rows: the group of each row's relatives, or -1 if it has none."""
        return np.array(
            [
                np.where(
                    keys[shared[0]] == "",
                    -1,
                    names.get_indexer(pd.MultiIndex.from_frame(keys[shared])),
                )
                for shared, names in zip(_CIRCLES, self._names, strict=True)
            ]
        )

    def circles(self, groups: Groups) -> list[Floats]:
        """Each row's counts in each circle. An order counts only in the closest that holds it."""
        route, supplier, both, item = map(self._circle, groups, self.groups)
        closer = np.maximum(both, item)
        return [
            np.maximum(wider, 0) for wider in (route - closer, supplier - closer, both - item, item)
        ]

    def _circle(self, own: Groups, past: Groups) -> Floats:
        groups, rows = np.unique(own, return_inverse=True)
        return self._counts(pd.Index(groups).get_indexer(past), len(groups))[:, rows]

    def _counts(self, groups: Groups, n_groups: int) -> Floats:
        """Weighted deliveries in each bin, and orders that waited into it. Group -1 is left out."""
        shape = (n_groups + 1, len(self.days))
        cells = (groups + 1) * shape[1] + self._bins
        ended, still_open = (
            np.bincount(cells, self._weights * kind, shape[0] * shape[1]).reshape(shape)[1:]
            for kind in (self.delivered, ~self.delivered)
        )
        reached = np.cumsum((ended + still_open)[:, ::-1], axis=1)[:, ::-1]
        return np.stack([ended, reached - still_open])


def _keys(orders: pd.DataFrame) -> pd.DataFrame:
    return orders.reindex(columns=KEYS).astype(TEXT).fillna("").reset_index(drop=True)


def _age_and_wait(orders: pd.DataFrame, today: np.datetime64) -> tuple[Floats, Floats]:
    """Days since each order was placed, and until its delivery or today."""
    age = (today - orders["order_date"]).dt.days
    waited = (orders["delivery_date"] - orders["order_date"]).dt.days.fillna(age)
    return age.to_numpy(float), waited.to_numpy(float)


def _survival(ended: Floats, waiting: Floats) -> Floats:
    """Kaplan-Meier. What outlasts every order seen ends with the longest of them."""
    hazard = np.divide(ended, waiting, out=np.zeros_like(ended), where=waiting > 0)
    passed = np.cumprod(1 - hazard[:, :-1].clip(0, 1), axis=1)
    return np.hstack([np.ones((len(passed), 1)), passed, np.zeros((len(passed), 1))])


def _update(prior: Floats, counts: Floats, strength: float) -> Floats:
    """Add `strength` imaginary orders that follow the prior."""
    ended, waiting = counts
    return _survival(ended - strength * np.diff(prior, axis=1), waiting + strength * prior[:, :-1])


def _brier_score(survival: Floats, orders: pd.DataFrame, today: np.datetime64) -> float:
    """The squared error of "still waiting", summed over the days that each order has had."""
    age, waited = _age_and_wait(orders, today)
    starts = _BIN_STARTS[: survival.shape[1]]
    errors = (survival - (waited[:, None] >= starts)) ** 2 * (age[:, None] >= starts)
    return float(errors[:, 1:].sum(axis=0) @ np.diff(starts))
