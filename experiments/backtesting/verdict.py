"""A backtest's result in one sentence, whoever wins."""

import math
from dataclasses import asdict

import pandas as pd

from experiments.backtesting.candidates import BASELINE, CURRENT
from experiments.backtesting.comparison import Comparison
from experiments.notes import Note

_WINS = (
    "At the same fill rate ({fill_rate:.1%} of units), {candidate} needs {change:.0%} less stock "
    "than the textbook rule (ratio {ratio:.2f}, 95% interval {low:.2f} to {high:.2f}); by value it "
    "fills {value_fill_rate:.1%} against {baseline_value_fill_rate:.1%}."
)
_LOSES = (
    "The textbook rule wins: at the same fill rate ({fill_rate:.1%} of units), {candidate} needs "
    "{change:.0%} more stock (ratio {ratio:.2f}, 95% interval {low:.2f} to {high:.2f}); by value "
    "it fills {value_fill_rate:.1%} against {baseline_value_fill_rate:.1%}."
)
_UNDECIDED = (
    "No clear winner: at the same fill rate ({fill_rate:.1%} of units), {candidate} needs "
    "{ratio:.2f} times the textbook rule's stock (95% interval {low:.2f} to {high:.2f}); by value "
    "it fills {value_fill_rate:.1%} against {baseline_value_fill_rate:.1%}."
)
_ONE_ITEM = (
    "At the same fill rate ({fill_rate:.1%} of units), {candidate} needs {ratio:.2f} times the "
    "textbook rule's stock, but there are too few items to tell that from luck."
)
_UNREACHED = (
    "Stock cannot be compared: {candidate} and the textbook rule do not both reach a fill rate of "
    "{fill_rate:.1%} of units with stock on hand."
)
_CHEAPER = (
    "{candidate} costs {change:.0%} less a year than the textbook rule, and fills {fill_rate:.1%} "
    "of units against {baseline_fill_rate:.1%}; by value, {value_fill_rate:.1%} against "
    "{baseline_value_fill_rate:.1%}."
)
_DEARER = (
    "The textbook rule wins: {candidate} costs {change:.0%} more a year, and fills {fill_rate:.1%} "
    "of units against {baseline_fill_rate:.1%}; by value, {value_fill_rate:.1%} against "
    "{baseline_value_fill_rate:.1%}."
)
_ALONE = "Only the textbook rule was replayed: it fills {fill_rate:.1%} of units."
_NO_DEMAND = "There was no demand in the periods that count, so there is nothing to compare."


def verdict(summary: pd.DataFrame, comparisons: list[Comparison]) -> Note:
    """Speak of the best rival: by cost under the cost policy, else by stock."""
    rows = summary.set_index("candidate")
    baseline, rivals = rows.loc[BASELINE], rows.drop([BASELINE, CURRENT], errors="ignore")
    if math.isnan(baseline["fill_rate"]):
        return Note(_NO_DEMAND, warning=True)
    if rivals.empty:
        return Note(_ALONE, {"fill_rate": baseline["fill_rate"]})
    if (rivals["policy"] == "cost").all() and baseline["total_cost_per_year"] > 0:
        return _by_cost(rivals.loc[rivals["total_cost_per_year"].idxmin()], baseline)
    compared = [each for each in comparisons if each.candidate != CURRENT]
    return _by_stock(min(compared, key=lambda c: (math.isnan(c.by_units.ratio), c.by_units.ratio)))


def _by_cost(rival: pd.Series, baseline: pd.Series) -> Note:
    change = rival["total_cost_per_year"] / baseline["total_cost_per_year"] - 1
    values = {
        "candidate": rival.name,
        "change": abs(change),
        "fill_rate": rival["fill_rate"],
        "baseline_fill_rate": baseline["fill_rate"],
        "value_fill_rate": rival["value_fill_rate"],
        "baseline_value_fill_rate": baseline["value_fill_rate"],
    }
    return Note(_CHEAPER if change <= 0 else _DEARER, values, warning=change > 0)


def _by_stock(comparison: Comparison) -> Note:
    stock = comparison.by_units
    figures = asdict(stock) | {"change": abs(stock.ratio - 1)}
    values = figures | {
        "candidate": comparison.candidate,
        "fill_rate": comparison.fill_rate,
        "value_fill_rate": comparison.value_fill_rate,
        "baseline_value_fill_rate": comparison.baseline_value_fill_rate,
    }
    if math.isnan(stock.ratio) or (stock.bounded and not stock.high < 1):
        return Note(_UNREACHED, values, warning=True)
    if math.isnan(stock.low):
        return Note(_ONE_ITEM, values)
    if stock.low > 1:
        return Note(_LOSES, values, warning=True)
    return Note(_WINS if stock.high < 1 else _UNDECIDED, values)
