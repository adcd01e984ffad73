"""How good each candidate's forecasts were, as sums that add up over origins and items."""

import numpy as np
import pandas as pd

from experiments.planning.decision import BlockDecision
from forecasting.arrays import ratio
from forecasting.distributions import Floats
from forecasting.evaluation.scoring import actual_totals, naive_scale
from forecasting.panel import DemandPanel

LEVELS = np.array([0.8, 0.9, 0.95, 0.99])
_QUANTILES, _BELOW, _WITHIN = (
    [f"{prefix}{level}" for level in LEVELS] for prefix in ("q", "below_q", "within_q")
)


def record_forecast(made: BlockDecision) -> pd.DataFrame:
    """The forecast over each item's lead time and one more period, which all candidates share."""
    block = made.block
    horizon = np.ceil(made.levels.covers.terms.lead_time.without_wait().mean) + 1
    total = block.demand_over(horizon)
    columns = {
        "horizon": horizon,
        "mean": total.mean,
        "spread": block.panel.moments()[1] * np.sqrt(horizon),
        "naive_error": naive_scale(block.panel) * np.sqrt(horizon),
    }
    return pd.DataFrame(columns | dict(zip(_QUANTILES, total.quantile([LEVELS]).T, strict=True)))


def forecast_sums(forecast: pd.DataFrame, panel: DemandPanel, origin: int) -> pd.DataFrame:
    """One origin's part of each item's sums: nothing where its total is not wholly known."""
    actual = actual_totals(panel, origin, forecast["horizon"].to_numpy())
    mean, quantiles = forecast["mean"].to_numpy(), forecast[_QUANTILES].to_numpy()
    spread, naive_error = forecast["spread"].to_numpy(), forecast["naive_error"].to_numpy()
    error = actual[:, None] - quantiles
    scaled = (spread > 0) & (naive_error > 0)
    loss = np.maximum(LEVELS * error, (LEVELS - 1) * error).mean(axis=1)
    columns = {
        "forecasts": 1.0,
        "scaled_forecasts": scaled,
        "forecast_total": mean,
        "actual_total": actual,
        "scaled_pinball": ratio(loss, spread) * scaled,
        "scaled_squared_error": ratio(actual - mean, naive_error) ** 2 * scaled,
        **dict(zip(_BELOW, (error < 0).T, strict=True)),
        **dict(zip(_WITHIN, (error <= 0).T, strict=True)),
    }
    sums = pd.DataFrame(columns, index=panel.items, dtype=float)
    sums[np.isnan(actual)] = 0
    return sums


def forecast_figures(sums: pd.DataFrame) -> dict[str, Floats]:
    """The scores of each row of sums. Demand is discrete, so a level of coverage is met when it
    lies between the share of totals below the quantile and the share at or below it.
    """

    def share(part: str | list[str], whole: str) -> Floats:
        return ratio(sums[part].to_numpy().T, sums[whole].to_numpy(), np.nan)

    covered = np.clip(LEVELS[:, None], share(_BELOW, "forecasts"), share(_WITHIN, "forecasts"))
    return {
        "pinball": share("scaled_pinball", "scaled_forecasts"),
        "calibration_miss": np.abs(covered - LEVELS[:, None]).max(axis=0),
        "bias": share("forecast_total", "actual_total") - 1,
        "rmsse": np.sqrt(share("scaled_squared_error", "scaled_forecasts")),
        **{f"coverage_{name}": row for name, row in zip(_QUANTILES, covered, strict=True)},
    }
