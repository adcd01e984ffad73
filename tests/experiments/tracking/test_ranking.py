import pytest

from experiments.tracking.messages import Record
from experiments.tracking.ranking import rank_runs
from forecasting.errors import InputError

TEST = {"data": "d1", "periods": "2024", "conditions": "", "ranked_by": "stock_ratio"}


def backtest(parent, ratios, fill_rate=0.9, **differences):
    tags = {**TEST, **differences, "job": "candidate", "mlflow.parentRunId": parent}
    rivals = {n: {"stock_ratio": r, "compared_at_fill_rate": fill_rate} for n, r in ratios.items()}
    candidates = {"baseline": {"stock_ratio": 1.0}, **rivals}
    children = [(f"{n}-{parent}", Record(n, metrics=m, tags=tags)) for n, m in candidates.items()]
    return [(parent, Record("backtest", tags={"job": "backtest"})), *children]


def test_backtests_of_one_test_are_ranked_together_with_one_baseline():
    table, notes = rank_runs(backtest("p", {"tsb": 1.2}) + backtest("q", {"auto": 0.7}))
    assert table[["rank", "name"]].to_numpy().tolist() == [[1, "auto"], [2, "baseline"], [3, "tsb"]]
    assert not notes


@pytest.mark.parametrize("what", ["data", "periods", "conditions"])
def test_different_tests_are_never_ranked_together(what):
    runs = backtest("p", {"tsb": 0.9}) + backtest("q", {"auto": 0.7}, **{what: "other"})
    table, (note,) = rank_runs(runs)
    assert table.loc[table["rank"] == 1, "name"].tolist() == ["tsb", "auto"]
    assert f"differ in {what}," in str(note)


def test_ratios_at_different_fill_rates_carry_a_warning():
    _, (note,) = rank_runs(backtest("p", {"tsb": 0.9}) + backtest("q", {"auto": 0.7}, 0.8))
    assert "different fill rates" in str(note)


def test_the_children_of_an_unfinished_backtest_are_left_out():
    table, notes = rank_runs(backtest("p", {"tsb": 0.9})[1:])
    assert table.empty
    assert not notes


def test_a_chosen_run_comes_with_its_baseline():
    runs = backtest("p", {"tsb": 0.9, "sba": 0.8}) + backtest("q", {"auto": 0.7})
    assert rank_runs(runs, ["tsb-"])[0]["name"].tolist() == ["tsb", "baseline"]
    for known in runs, []:
        with pytest.raises(InputError, match="starts with zz"):
            rank_runs(known, ["zz"])
