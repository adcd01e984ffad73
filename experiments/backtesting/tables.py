"""The candidates' sums, as the tables of a backtest."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
import pandas as pd

from experiments.backtesting.candidates import CURRENT
from experiments.backtesting.comparison import Ratio
from experiments.backtesting.contests import Contests
from experiments.backtesting.forecast_scores import forecast_figures
from experiments.backtesting.outcomes import Measure, outcome_figures
from experiments.backtesting.replay import Replay
from experiments.backtesting.setup import EMPTY, INHERITED
from forecasting.arrays import ratio

_ALWAYS = [
    "target",
    "cycle_service",
    "fill_rate",
    "value_fill_rate",
    "line_fill_rate",
    "stock_value",
]


def summary_table(contests: Contests) -> pd.DataFrame:
    replays = list(contests.replays.values())
    rows = stacked(_rows(each, each.items.sum(min_count=1).to_frame().T) for each in replays)
    rows.insert(4, "target_kind", [each.candidate.target_kind for each in replays])
    rows.insert(5, "target", np.array([each.candidate.target for each in replays], dtype=float))
    rows.loc[rows["candidate"] == CURRENT, ["target_kind", "target"]] = np.nan
    if "pinball" in rows:
        rows["pinball_ratio"] = rows["pinball"] / rows["pinball"].iloc[0]
    with_baseline = [
        {c.measure: c for c in each.comparisons} for each in contests.with_baseline.values()
    ]
    rows["compared_at_fill_rate"] = [np.nan, *(each["units"].fill_rate for each in with_baseline)]

    def by(measure: Measure) -> list[Ratio]:
        """Without prices, value is units."""
        return [Ratio(1.0), *(each.get(measure, each["units"]).ratio for each in with_baseline)]

    rows = _with_ratios(rows, {"stock_ratio": by("units"), "value_stock_ratio": by("value")})
    rows["line_fill_rate"] = rows.pop("line_fill_rate")
    simple = [contests.with_simple_rules[name, EMPTY].lead.ratio for name in contests.replays]
    return _with_ratios(rows, {"line_stock_ratio": by("lines"), "simple_stock_ratio": simple})


def _with_ratios(rows: pd.DataFrame, ratios: dict[str, list[Ratio]]) -> pd.DataFrame:
    for name, column in ratios.items():
        rows[[name, f"{name}_low", f"{name}_high"]] = [[r.value, r.low, r.high] for r in column]
    return rows


def class_rows(each: Replay, classes: pd.Series) -> pd.DataFrame:
    return _rows(each, each.items.groupby(classes).sum(min_count=1))


def item_rows(each: Replay, classes: pd.Series) -> pd.DataFrame:
    sums = each.items.join(classes).set_index("class", append=True)
    return _rows(each, sums).drop(columns="items")


def _rows(each: Replay, sums: pd.DataFrame) -> pd.DataFrame:
    """The figures of each row of sums, under the candidate's labels and the row's own."""
    keys = sums.index.to_frame(index=False).filter(["item", "class"])
    figures = outcome_figures(sums)
    if each.candidate.name != CURRENT:
        promised = ratio(sums["cycles_promised"], sums["cycles_with_promise"], np.nan)
        figures = {"promised_cycle_service": promised, **figures, **forecast_figures(sums)}
    amounts = {name: sums[name].to_numpy() for name in ("items", "demand")}
    return pd.DataFrame({**each.candidate.labels, **keys, **amounts, **figures})


def frontier_rows(each: Replay) -> pd.DataFrame:
    kind = "given" if each.candidate.name == CURRENT else each.candidate.target_kind
    labels = {**each.candidate.labels, "target_kind": kind, "target": list(each.swept) or [np.nan]}
    return pd.DataFrame(labels | outcome_figures(each.frontier.totals))


def comparison_table(contests: Contests) -> pd.DataFrame:
    every = chain(
        contests.with_current.values(), contests.with_separate, contests.with_simple_rules.values()
    )
    rows = [
        {
            "candidate": contest.candidate,
            "rival": contest.rival,
            "opening": contest.opening,
            "measure": each.measure,
            "compared_at_fill_rate": each.fill_rate,
            "rule": each.curve or None,
            "stock_ratio": each.ratio.value,
            "stock_ratio_low": each.ratio.low,
            "stock_ratio_high": each.ratio.high,
        }
        for contest in every
        for each in contest.comparisons
    ]
    return pd.DataFrame(rows)


def simple_rule_table(contests: Contests) -> pd.DataFrame:
    unset = {"safety_factor": np.nan, "months_of_cover": np.nan}
    return _without_blanks(
        pd.DataFrame(
            {"rule": rule.name, "opening": opening}
            | (unset | {rule.setting_name: rule.settings})
            | outcome_figures(sums.totals)
        )
        for opening, rules in contests.simple.items()
        for rule, sums in rules.items()
    )


def opening_table(contests: Contests) -> pd.DataFrame:
    return _without_blanks(
        pd.DataFrame({"candidate": name, "opening": opening} | outcome_figures(sums.totals))
        for name, each in contests.replays.items()
        for opening, sums in ((EMPTY, each.configured), (INHERITED, each.inherited))
    )


def transition_table(contests: Contests, opening_value: float) -> pd.DataFrame:
    schedule, calendar = contests.setup.schedule, contests.setup.inputs.panel.calendar
    moments = np.array([*schedule.origins, schedule.stop])
    when = {"date": calendar.date_of(moments), "periods": moments - schedule.start}
    return pd.concat(
        (
            pd.DataFrame(
                {"candidate": name, **when, "stock_value": [opening_value, *each.stock_values]}
            )
            for name, each in contests.replays.items()
        ),
        ignore_index=True,
    )


def stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The candidates' tables as one. The fill rate by lines comes last, so that a program may find
    the other columns by their place.
    """
    table = _without_blanks(tables)
    return table.assign(line_fill_rate=table.pop("line_fill_rate"))


def _without_blanks(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """One table, without the columns that no row has a value for."""
    table = pd.concat(tables, ignore_index=True)
    return table.loc[:, table.notna().any() | table.columns.isin(_ALWAYS)].copy()
