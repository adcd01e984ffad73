"""The interface that every forecaster shares."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError

from forecasting.catalogue import Catalogue
from forecasting.distributions import DemandDistribution, DemandOver, Flags, Floats
from forecasting.errors import InputError
from forecasting.evidence import Evidence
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


@dataclass(frozen=True)
class Range:
    """The values that tuning may try for a setting: whole numbers if both ends are."""

    low: float
    high: float
    log: bool = False


class Forecaster(BaseEstimator, ABC):
    """A scikit-learn style estimator of total demand. Settings are keyword-only.

    A fitted forecaster scores newer history and unseen items without a refit. A new one implements
    `_outlook`, and `_learn` if it has anything to learn.

    Attributes:
        search_space: The settings worth tuning.
        period_: The period of the history it was fitted on.
        fitted_until_: The first day after that history.
    """

    search_space: ClassVar[Mapping[str, Range]] = {}

    def fit(self, panel: DemandPanel) -> Self:
        """Learn from a history, for every horizon at once."""
        self._learn(panel)
        self.period_ = panel.calendar.period
        self.fitted_until_ = panel.calendar.end
        return self

    def outlook(self, panel: DemandPanel, catalogue: Catalogue | None = None) -> Outlook:
        """Digest a history, to forecast from its end.

        If the panel is one block of a larger catalogue, pass the summary of the whole.
        """
        self.check_fitted()
        if panel.calendar.period != self.period_:
            raise InputError(
                f"the model was fitted on demand by {self.period_}, but this history is by "
                f"{panel.calendar.period}: pass --period {self.period_}, or train a model on it"
            )
        return self._outlook(Evidence(panel, catalogue))

    def predict(self, panel: DemandPanel, horizon: ArrayLike) -> DemandDistribution:
        """Total demand over the next `horizon` periods: one number, or one an item."""
        return self.outlook(panel).total(np.broadcast_to(horizon, panel.n_items).astype(float))

    def importances(self) -> Mapping[str, float]:
        """Each feature's share in what was learned, largest first; empty without features."""
        return {}

    def check_fitted(self) -> None:
        if not hasattr(self, "period_"):
            raise NotFittedError(f"this {type(self).__name__} is not fitted: call fit first")

    def _learn(self, panel: DemandPanel) -> None:
        """Set the fitted attributes, whose names end in an underscore."""

    @abstractmethod
    def _outlook(self, evidence: Evidence) -> Outlook: ...
