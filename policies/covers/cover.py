"""What every cover can say about a level, and the searches built on that."""

from abc import ABC, abstractmethod

import numpy as np

from forecasting.distributions import DemandDistribution, Flags, Floats, round_up

_LADDER_CHANCES = np.array(
    [
        *(0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.625, 0.7, 0.75, 0.8, 0.83, 0.86, 0.88, 0.9),
        *(0.92, 0.94, 0.95, 0.96, 0.97, 0.98, 0.987, 0.992, 0.995, 0.998, 0.9995),
    ]
)
_HALVINGS = 40
_REFINEMENTS = 2


class Cover(ABC):
    """One rule for each item, with everything settled but its level.

    Methods take levels as a matrix with one row an item, so that many can be tried at once.

    Attributes:
        demand: Total demand over the interval that the level protects.
    """

    demand: DemandDistribution

    @abstractmethod
    def cycle_service(self, levels: Floats) -> Floats:
        """The chance of no shortage in a replenishment cycle."""

    @abstractmethod
    def fill_rate(self, levels: Floats) -> Floats:
        """The share of units served from stock."""

    @abstractmethod
    def mean_stock(self, levels: Floats) -> Floats:
        """The mean number of units on hand."""

    def figures(self, levels: Floats) -> tuple[Floats, Floats, Floats]:
        """The fill rate, the mean stock, and the share of periods with demand that are served in
        full, which is NaN if the cover cannot say. They cost less together than apart.
        """
        return self.fill_rate(levels), self.mean_stock(levels), np.full(levels.shape, np.nan)

    def outcome(self, levels: Floats) -> tuple[Floats, Floats]:
        """The fill rate and the mean stock."""
        return self.figures(levels)[:2]

    @abstractmethod
    def orders_per_period(self) -> Floats:
        """How often an order is placed."""

    @abstractmethod
    def level_for_cycle_service(self, target: Floats) -> Floats:
        """The least level that meets the target, before any rounding."""

    def level_for_fill_rate(self, target: Floats) -> Floats:
        """The least level that meets the target, by bisection.

        The bracket is the same for every target, so a higher target never gives a lower level.
        """
        whole = self._whole_search
        low, high = np.where(whole, -1.0, 0.0), self._ample_level()
        for _ in range(_HALVINGS):
            unsettled = high - low > np.where(whole, 1, 1e-9 * high)
            if not unsettled.any():
                break
            middle = round_up((low + high) / 2, whole)
            met = self.fill_rate(middle[:, None])[:, 0] >= target - 1e-12
            high = np.where(unsettled & met, middle, high)
            low = np.where(unsettled & ~met, middle, low)
        return np.where(self.fill_rate(np.zeros((len(high), 1)))[:, 0] >= target, 0, high)

    def cheapest_level(
        self, holding_cost: Floats, cost_of_filling_none: Floats, lowest: Floats | None = None
    ) -> Floats:
        """The level of least holding and shortage cost, both over the same span of time. It is 0
        or more, or `lowest`.

        That cost can have two minima, at 0 and further up, so a ladder is searched and then
        refined around its best rung.
        """
        levels, rows = self.ladder(), np.arange(len(holding_cost))
        if lowest is not None:
            levels = np.column_stack([lowest, levels])
        last = levels.shape[1] - 1
        for _ in range(_REFINEMENTS + 1):
            fill_rate, stock = self.outcome(levels)
            cost = holding_cost[:, None] * stock - cost_of_filling_none[:, None] * fill_rate
            rung = cost.argmin(axis=1)
            best = levels[rows, rung]
            above = np.minimum((levels <= best[:, None]).sum(axis=1), last)
            low, high = levels[rows, np.maximum(rung - 1, 0)], levels[rows, above]
            finer = round_up(np.linspace(low, high, last, axis=1), self.demand.whole[:, None])
            levels = np.sort(np.column_stack([best, finer]), axis=1)
        return best

    def ladder(self) -> Floats:
        """Rising levels worth weighing against each other, from 0 far into the tail."""
        rungs = self._ladder_demand().quantile(_LADDER_CHANCES[None])
        rungs = np.hstack([np.zeros((len(rungs), 1)), rungs])
        # Rare demand has few distinct quantiles; step through the small counts instead.
        steps = np.arange(rungs.shape[1]) * self.demand.whole[:, None]
        return np.maximum.accumulate(rungs - steps, axis=1) + steps

    @property
    def _whole_search(self) -> Flags:
        """Where only whole levels need be tried."""
        return self.demand.whole

    @abstractmethod
    def _ample_level(self) -> Floats:
        """A level at which next to nothing is short."""

    def _ladder_demand(self) -> DemandDistribution:
        return self.demand
