import numpy as np
import pandas as pd
import pytest

from experiments.backtesting.comparison import (
    Comparison,
    Ratio,
    against_frontiers,
    frontier_against,
)
from experiments.backtesting.contests import Contest, SideBySide
from experiments.backtesting.outcomes import Outcomes
from experiments.backtesting.verdict import as_they_are, at_equal_service, by_cost

NAN, INF = np.nan, np.inf


def replays(fill_rates, stocks):
    stock = np.array([stocks], dtype=float)
    return Outcomes({"units": np.array([fill_rates])}, stock, stock, stock)


RULES = {"a": replays([0.5, 0.7, 0.9], [10, 30, 90]), "b": replays([0.6, 0.8], [25, 45])}


@pytest.mark.parametrize(
    ("fill_rate", "ratio", "at_most", "rule"),
    [
        (0.6, 1.0, 1.0, "a"),
        (0.75, 0.5, 0.5, "b"),
        (0.85, 20 / 75, 20 / 75, "a"),
        (0.4, NAN, INF, ""),
        (0.95, NAN, 20 / 45, ""),
    ],
)
def test_the_best_rule_is_read_off_the_frontiers_that_get_there(fill_rate, ratio, at_most, rule):
    found = against_frontiers(replays([fill_rate], [20]), RULES, "units")
    assert [found.ratio.value, found.at_most] == pytest.approx([ratio, at_most], nan_ok=True)
    assert found.curve == rule


@pytest.mark.parametrize(
    ("fill_rate", "ratio", "at_most"), [(0.8, 3, 3), (0.4, NAN, 0.5), (0.95, NAN, INF)]
)
def test_a_frontier_has_no_ratio_beyond_its_ends(fill_rate, ratio, at_most):
    found = frontier_against(RULES["a"], replays([fill_rate], [20]), "units")
    assert [found.ratio.value, found.at_most] == pytest.approx([ratio, at_most], nan_ok=True)


def reading(measure, ratio):
    """A ratio give or take 0.1, or in a list, its bound where the frontiers do not meet."""
    if isinstance(ratio, list):
        return Comparison(measure, 0.8, Ratio(NAN), *ratio)
    return Comparison(measure, 0.8, Ratio(ratio, ratio - 0.1, ratio + 0.1), ratio)


@pytest.mark.parametrize(
    ("ratios", "upkeep", "words", "warning"),
    [
        ((0.7, 0.6, 0.99), None, "For the same service, auto needs 30% less stock than the", False),
        ((0.7, [0.5], 0.9), 0.9, "For the same service, auto needs 30% less stock", False),
        ((1.2, 1.5, 1.1), None, "For the same service, auto needs 20% more stock", True),
        ((1.05, 2.0, 1.05), None, "For the same service, auto needs 5% more stock", True),
        ((0.7, 0.6, 1.02), None, "same fill rate by value, but 2% more stock by lines", False),
        ((1.2, 0.6, 1.2), None, "by value, but 40% less stock by units", True),
        ((0.7, [INF], 0.9), None, "never reach the same one by units", False),
        ((0.7, 0.6, 0.8), 1.1, "but costs more to hold and order", False),
        ((1.2, 1.2, 1.2), 0.8, "but costs less to hold and order", True),
        ((0.95, 0.5, 0.5), None, "luck could explain", False),
        (([0.5], 0.5, 0.5), None, "cannot be compared", True),
    ],
)
def test_a_win_is_claimed_only_if_no_measure_disagrees(ratios, upkeep, words, warning):
    readings = tuple(map(reading, ("value", "units", "lines"), ratios))
    contest = Contest("auto", "simple", "empty", readings, upkeep and reading("value", upkeep))
    sentence = at_equal_service(contest, enough=True)
    assert (words in str(sentence), sentence.warning) == (True, warning)
    assert not str(at_equal_service(contest, enough=False)).startswith("For the same service")


def pair(stock=1.0, lines=0.8, cost=1.0):
    fill_rates = {"units": (0.8, 0.8), "lines": (lines, 0.8)}
    stock, cost = (Ratio(each, each - 0.1, each + 0.1) for each in (stock, cost))
    return SideBySide("auto", "current", fill_rates, stock, None, cost)


@pytest.mark.parametrize(
    ("stock", "lines", "words"),
    [
        (0.7, 0.8, "With 30% less stock, auto serves at least as well as your current levels."),
        (0.95, 0.9, "luck could explain"),
        (0.7, 0.79, "but serves less by lines"),
        (1.3, 0.9, "but serves more by lines"),
        (1.3, 0.8, "With 30% more stock, auto serves no better"),
    ],
)
def test_without_a_frontier_less_stock_must_come_with_no_less_service(stock, lines, words):
    assert words in str(as_they_are(pair(stock, lines), enough=True))


@pytest.mark.parametrize(
    ("cost", "words"), [(0.85, "costs 15% less"), (1.2, "costs 20% more"), (0.95, "No clear")]
)
def test_the_cost_policy_is_judged_by_cost(cost, words):
    assert words in str(by_cost(pair(cost=cost), enough=True))


@pytest.mark.parametrize(
    ("columns", "measure", "rival"),
    [
        ({}, "units", "the best simple rule"),
        ({"unit_cost": np.geomspace(1, 1000, 120)}, "value", "the best simple rule"),
        ({"current_max": 12}, "units", "your current levels"),
    ],
)
def test_it_leads_with_the_users_levels_and_by_value(
    backtest, inputs_of, lumpy, columns, measure, rival
):
    result = backtest(inputs_of(lumpy, **columns), service_level=0.9, targets=[0.05, 0.5, 0.99])
    lead = result.comparisons.query("candidate == 'pooled'").iloc[0]
    assert lead["measure"] == measure
    assert f"{abs(lead['stock_ratio'] - 1):.0%}" in str(result.verdict)
    assert f"than {rival}" in str(result.verdict)
    assert f"by {measure}: {lead['stock_ratio']:.2f} times" in str(result.statistics[0])
    assert result.summary["candidate"].tolist()[:2] == ["baseline", "pooled"]


def test_the_cost_policy_faces_the_cheapest_of_all_simple_rules(backtest, inputs_of, lumpy):
    inputs = inputs_of(lumpy, unit_cost=10.0, shortage_cost=4.0)
    result = backtest(inputs, policy="cost", test_periods=6)
    cheapest = result.simple_rules.query("opening == 'empty'")["total_cost_per_year"].min()
    ratio = result.summary["total_cost_per_year"][1] / cheapest
    assert str(result.statistics[0]).startswith(f"Cost: {ratio:.2f} times")


def test_the_saving_arrives_as_fast_as_the_old_stock_is_used(backtest, inputs_of):
    # The old level of 130 closes each month with 100. The new one is 30, and closes with nothing.
    inputs = inputs_of(np.full((1, 48), 10), current_max=130)
    result = backtest(inputs, ["moments"], service_level=0.9, policy="rt")
    stock = result.transition.pivot(index="periods", columns="candidate", values="stock_value")
    assert stock["current"].tolist() == [100] * 13
    # Two orders of 10 were on their way.
    assert stock["moments"].tolist() == [100, 100, 100, *range(90, -1, -10)]
    assert "has arrived by the end of period 7" in str(result.transition_note)
    openings = result.openings.set_index(["candidate", "opening"])["stock_value"]
    pd.testing.assert_series_equal(
        openings["moments"], pd.Series({"empty": 0, "inherited": 45.0}), check_names=False
    )
