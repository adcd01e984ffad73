"""All features of some (item, origin) pairs, for any horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logit

from forecasting.arrays import Indices, ratio
from forecasting.calendar import Period
from forecasting.catalogue import UNIT, profile_sums
from forecasting.distributions import Flags, Floats
from forecasting.features import peers
from forecasting.features.covariates import Covariate
from forecasting.features.history import (
    HALF_LIVES,
    LATEST,
    LONG,
    MEDIUM,
    MEMORIES,
    RECENT,
    ItemStatistics,
    discounted_sums,
)
from forecasting.features.season import YEAR, Season
from forecasting.features.sizes import size_features
from forecasting.preparation.evidence import Evidence

# A whole-unit sale is at least 1. What is learned is its excess over a little less than that.
_FLOOR = 0.9
# Finer steps would let a model tell single items apart by their price or code.
_STEPS_A_COLUMN = 6
_SHRUNK = ("usual size", "share of periods with demand", "age")
# Only models of format 1 read these.
_MOVED_BY_SILENCE = {
    "time since the last sale",
    "silence against the usual gap",
    "time since last observed",
    "years of history",
}


@dataclass(frozen=True, eq=False)
class Columns:
    """Which of the user's columns a model reads, and how.

    Attributes:
        known: Covariates that are known ahead.
        past: Covariates that are known up to the origin.
        cuts: For each numeric item column, the values that part its steps.
        groups: For each item column that makes peers, their weight.
    """

    known: Sequence[str]
    past: Sequence[str]
    cuts: Mapping[str, Floats]
    groups: Mapping[str, float]

    @classmethod
    def of(cls, evidence: Evidence) -> "Columns":
        panel = evidence.panel
        shares = np.arange(1, _STEPS_A_COLUMN) / _STEPS_A_COLUMN
        numbers = {
            name: _numbers(panel.static, name)
            for name in panel.static.select_dtypes(["number", "bool"])
        }
        cuts = {
            name: np.unique(np.nanquantile(values, shares))
            for name, values in numbers.items()
            if np.isfinite(values).any()
        }
        past = [name for name in panel.past_covariates if name not in panel.known_covariates]
        return cls(list(panel.known_covariates), past, cuts, peers.column_weights(evidence))


class FeatureTable:
    """Digests the past once; `over` then adds what depends on the horizon.

    Attributes:
        history: Each row's own past: up to its last sale if `at_last_sale`, else up to the origin.
        silence: The observed periods between its last sale and the origin.
        floor: What a positive total is sure to exceed.
    """

    def __init__(
        self,
        evidence: Evidence,
        columns: Columns,
        item: Indices,
        origin: Indices,
        at_last_sale: bool = True,
    ) -> None:
        panel = evidence.panel
        self.period, self._origin = panel.calendar.period, origin
        after_last_sale, self.silence = evidence.since_last_sale(item, origin)
        as_of = after_last_sale if at_last_sale else origin
        self.history = ItemStatistics.of(evidence, item, as_of, at_last_sale)
        self.floor = _FLOOR * evidence.least_sale[item]
        self._seasons: dict[str, Season] = {}
        self._fixed = self.history.features | size_features(evidence, self.history, item, origin)

        sales = self.history.sales
        if at_last_sale:
            # The fewer the sales, the further an item is drawn towards the others.
            self._fixed |= {
                f"{name}, over sales": self._fixed[name] / (sales + 1) for name in _SHRUNK
            }

        # A few sales tell little about a season.
        credibility = (
            np.maximum(sales - 10, 0) / (sales + 2) if at_last_sale else sales / (sales + 12)
        )
        self._add_season("own", evidence.demand, evidence.started, item, as_of, credibility)
        self._fixed["years of history"] = self._seasons["own season"].cycles
        if at_last_sale:
            self._fixed = {k: v for k, v in self._fixed.items() if k not in _MOVED_BY_SILENCE}
        demand, weight = (sums[None] / UNIT for sums in profile_sums(evidence.catalogue.overall))
        self._add_others("catalogue", demand, weight, np.zeros_like(item))
        if columns.groups:
            profile = peers.peer_profile(evidence, columns.groups)
            self._add_others("peer", profile * weight, np.broadcast_to(weight, profile.shape), item)
        for name, cuts in columns.cuts.items():
            values = _numbers(panel.static, name)[item]
            self._fixed[f"item column {name}"] = np.searchsorted(cuts, values) + 0 * values

        self._known = [Covariate(name, evidence, item, origin) for name in columns.known]
        for covariate in self._known + [Covariate(n, evidence, item, origin) for n in columns.past]:
            self._fixed |= covariate.behind()

    def over(self, horizon: Indices) -> dict[str, Floats]:
        """The features by name. Linear models rely on the places of the first two."""
        chance, excess = self.naive_forecast(horizon)
        return {
            "horizon": np.log(horizon),
            **self._fixed,
            "horizon in years": horizon / YEAR[self.period],
            "plain chance of demand": np.minimum(logit(chance), 7),
            "plain size of demand": np.log(excess / (excess + self.floor)),
            "sales expected": np.log(horizon * self.history.occurrence),
            **self.seasons_ahead(horizon),
            **self.events_ahead(horizon),
        }

    def naive_forecast(self, horizon: Indices) -> tuple[Floats, Floats]:
        """The chance of any demand and its excess over the floor, if nothing were to change."""
        chance = -np.expm1(horizon * np.log1p(-np.minimum(self.history.occurrence, 0.995)))
        excess = horizon * self.history.rate / chance - self.floor
        return chance, np.maximum(excess, 0.1 * self.floor) + 0.1 * self.floor

    def noise(self, horizon: Indices) -> Floats:
        """The item's usual deviation over the horizon, relative to the plain excess."""
        deviation = self.history.deviation + 0.05 * self.history.rate
        return deviation * np.sqrt(horizon) / self.naive_forecast(horizon)[1]

    def seasons_ahead(self, horizon: Indices) -> dict[str, Floats]:
        """Each is 0 if the horizon is an average part of its cycle."""
        return {f"{name} ahead": season.ahead(horizon) for name, season in self._seasons.items()}

    def events_ahead(self, horizon: Indices) -> dict[str, Floats]:
        return {name: v for known in self._known for name, v in known.ahead(horizon).items()}

    def future_stops_short(self, horizon: Indices) -> Flags:
        short = [known.stops_short(horizon) for known in self._known]
        return np.any([np.zeros(len(horizon), bool), *short], axis=0)

    def _add_season(
        self,
        whose: str,
        values: Floats,
        weight: Floats | Flags,
        row: Indices,
        as_of: Indices,
        credibility: Floats | float = 1.0,
    ) -> None:
        """The season ahead of the origin, and behind the time `as_of` which the level is taken."""
        season = Season(values, weight, YEAR[self.period], row, self._origin, credibility)
        self._seasons[f"{whose} season"] = season
        if as_of is not self._origin:
            season = Season(values, weight, YEAR[self.period], row, as_of, credibility)
        for memory in (RECENT, MEDIUM):
            back = round(min(2 * HALF_LIVES[self.period][memory], YEAR[self.period] / 2))
            self._fixed[f"{whose} season behind, {MEMORIES[memory]}"] = season.between(-back, 0)
        if self.period == Period.DAY:
            self._seasons[f"{whose} weekdays"] = Season(
                values, weight, 7, row, self._origin, credibility
            )

    def _add_others(self, whose: str, values: Floats, weight: Floats, row: Indices) -> None:
        self._add_season(whose, values, weight, row, self._origin)
        total, count = discounted_sums([values, weight], self.period, row, self._origin)
        level = ratio(total, count, 1.0) + 0.01
        for memory in (LATEST, RECENT):
            change = 2 * level[memory] / (level[MEDIUM] + level[LONG])
            self._fixed[f"{whose} level, {MEMORIES[memory]}"] = np.log(change)


def names_the_date(feature: str) -> bool:
    """Whether all items at an origin share the feature's value, whatever the horizon."""
    return feature.startswith(("catalogue season behind", "catalogue level", "years of history"))


def _numbers(static: pd.DataFrame, name: str) -> Floats:
    if name not in static:
        return np.full(len(static), np.nan)
    values = pd.to_numeric(static[name], errors="coerce").to_numpy(float, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)
