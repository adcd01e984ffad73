"""Whether a model that was fitted earlier still suits today's history."""

import numpy as np
from scipy.special import bdtrc

from experiments.notes import Note
from forecasting.evaluation.scoring import actual_totals
from forecasting.forecaster import Forecaster
from forecasting.panel import DemandPanel
from forecasting.preparation.sampling import sample_items

STALE_AFTER_DAYS = 184
_RECENT_PERIODS = 3
_ITEMS_CHECKED = 1000
_TAIL = 0.05
# Items move together, so a tail is only too full at twice its share, and beyond doubt.
_TOLERATED_SHARE = 2 * _TAIL
_DOUBT = 0.01

_STALE = (
    "The model is stale: it was fitted on demand before {until}, and the history has {periods} "
    "periods since. Train it again."
)
_AHEAD = "The model was fitted on demand before {until}, which is past the end of this history."
_ABOVE = (
    "Demand in the last {periods} periods was above the model's 95% quantile for {share:.0%} of "
    "items, where 5% is expected. Levels may be too low: check the data, and train again."
)
_BELOW = (
    "Demand in the last {periods} periods was below the model's 5% quantile for {share:.0%} of "
    "items, where 5% is expected. Levels may be too high: check the data, and train again."
)


def check_model(model: Forecaster, panel: DemandPanel) -> list[Note]:
    """Warnings about a fitted model. A history of another period is refused."""
    surprises = _surprises(model, sample_items(panel, _ITEMS_CHECKED, seed=0))
    return [*_age(model, panel), *surprises]


def _age(model: Forecaster, panel: DemandPanel) -> list[Note]:
    calendar, until = panel.calendar, model.fitted_until_
    days = int((calendar.end - until) / np.timedelta64(1, "D"))
    periods = round(days / calendar.period.days)
    if days > STALE_AFTER_DAYS and periods > 1:
        return [Note(_STALE, {"until": until, "periods": periods}, warning=True)]
    return [Note(_AHEAD, {"until": until})] if periods < 0 else []


def _surprises(model: Forecaster, panel: DemandPanel) -> list[Note]:
    """Forecast the last periods from before them, and count the totals in each tail."""
    periods = min(_RECENT_PERIODS, panel.n_periods // 3)
    origin = panel.n_periods - periods
    total = model.predict(panel.until(origin), periods)
    low, high = total.quantile([[_TAIL, 1 - _TAIL]]).T
    actual = actual_totals(panel, origin, periods)
    judged = int(np.isfinite(actual).sum())
    counts = {_ABOVE: int((actual > high).sum()), _BELOW: int((actual < low).sum())}
    return [
        Note(template, {"periods": periods, "share": count / judged}, warning=True)
        for template, count in counts.items()
        if count > _TOLERATED_SHARE * judged and bdtrc(count - 1, judged, _TAIL) < _DOUBT
    ]
