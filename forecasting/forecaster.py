"""The interface that every forecaster shares."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator

from forecasting.distributions import DemandDistribution, DemandOver, Flags, Floats
from forecasting.panel import DemandPanel

Texts = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Outlook:
    """What a forecaster expects of a panel's items from the end of their history.

    The history is digested once, so asking for one more horizon is cheap.

    Attributes:
        total: The distribution of total demand over one horizon an item, in periods: 0 or more,
            whole or not. No quantile falls as the horizon grows.
        model: The name of the model that serves each item.
        notes: For the longest horizon asked of each item, the remarks that its forecast needs:
            fixed sentences, each with the items it applies to.
        drivers: What moves each item's forecast: fixed phrases, each with its items.
    """

    total: DemandOver
    model: Texts
    notes: Callable[[Floats], Mapping[str, Flags]] = field(default=lambda horizon: {})
    drivers: Callable[[Floats], Mapping[str, Flags]] = field(default=lambda horizon: {})


class Forecaster(BaseEstimator, ABC):
    """A scikit-learn style estimator of total demand. Settings are keyword-only.

    A fitted forecaster scores newer history and unseen items without a refit.
    """

    @abstractmethod
    def fit(self, panel: DemandPanel) -> Self:
        """Learn from a history, for every horizon at once."""

    @abstractmethod
    def outlook(self, panel: DemandPanel) -> Outlook:
        """Digest a history, to forecast from its end."""

    def predict(self, panel: DemandPanel, horizon: ArrayLike) -> DemandDistribution:
        """Total demand over the next `horizon` periods: one number, or one an item."""
        return self.outlook(panel).total(np.broadcast_to(horizon, panel.n_items).astype(float))
