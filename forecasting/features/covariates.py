"""Covariates, measured against each item's own past."""

import numpy as np

from forecasting.arrays import Indices, ratio, running_sums, window_sums
from forecasting.distributions import Flags, Floats
from forecasting.features.history import ALL_TIME, LATEST, LONG, MEDIUM, OLDER, discounted_sums
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import Evidence


class Covariate:
    """One covariate as seen from each (item, origin). Where it is missing, it is as usual."""

    def __init__(self, name: str, evidence: Evidence, item: Indices, origin: Indices) -> None:
        panel = evidence.panel
        values = _values(panel, name)
        present = np.isfinite(values)
        values = np.where(present, values, 0.0)
        self._name, self._item, self._origin = name, item, origin
        self._sums, self._counts = running_sums(values), running_sums(present)

        past, seen = values[:, : panel.n_periods], present[:, : panel.n_periods]
        paired = seen & panel.observed
        series = [
            seen,
            past,
            paired,
            past * paired,
            past**2 * paired,
            evidence.demand * paired,
            evidence.demand * past,
        ]
        count, total, pairs, *sums = discounted_sums(series, panel.calendar.period, item, origin)
        self._levels = ratio(total, count, ratio(total[ALL_TIME], count[ALL_TIME]))
        self._usual, squares, demand, products = (ratio(each[OLDER], pairs[OLDER]) for each in sums)
        variance = squares - self._usual**2
        variance *= variance > 1e-12 * squares
        self._deviation = np.sqrt(np.abs(variance))
        # The item's own response: relative demand for one unit of the covariate.
        self._response = ratio(products - self._usual * demand, variance * demand)

    def behind(self) -> dict[str, Floats]:
        last = self._mean(-1, 0)
        return {
            self._label("last value"): ratio(last - self._usual, self._deviation),
            self._label("latest values"): ratio(
                self._levels[LATEST] - self._usual, self._deviation
            ),
            self._label("latest effect"): self._effect(self._levels[LATEST]),
            self._label("medium-term effect"): self._effect(self._levels[MEDIUM]),
            self._label("long-term effect"): self._effect(self._levels[LONG]),
        }

    def ahead(self, horizon: Indices | int) -> dict[str, Floats]:
        """Both features are 0 when the covariate stays as usual."""
        planned = self._mean(0, horizon)
        return {
            self._label("planned change"): planned - self._usual,
            self._label("planned effect"): self._effect(planned),
        }

    def stops_short(self, horizon: Indices) -> Flags:
        return self._window(self._counts, 0, horizon) < horizon

    def _mean(self, start: int, stop: Indices | int) -> Floats:
        missing = stop - start - self._window(self._counts, start, stop)
        return (self._window(self._sums, start, stop) + missing * self._usual) / (stop - start)

    def _window(self, sums: Floats, start: int, stop: Indices | int) -> Floats:
        return window_sums(sums, self._item, self._origin + start, self._origin + stop)

    def _effect(self, level: Floats) -> Floats:
        return np.log(np.clip(1 + self._response * (level - self._usual), 0.15, 30))

    def _label(self, aspect: str) -> str:
        return f"covariate {self._name}: {aspect}"


def _values(panel: DemandPanel, name: str) -> Floats:
    """The covariate over the whole history at least; NaN where the panel lacks it."""
    given = {**panel.past_covariates, **panel.known_covariates}
    values = given.get(name, np.empty((panel.n_items, 0)))
    lacking = max(panel.n_periods - values.shape[1], 0)
    return np.hstack([values, np.full((panel.n_items, lacking), np.nan)])
