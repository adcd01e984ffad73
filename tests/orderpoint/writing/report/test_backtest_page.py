import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import orderpoint
from experiments.backtesting.comparison import Comparison, Ratio
from experiments.backtesting.contests import Contest
from experiments.backtesting.verdict import at_equal_service
from orderpoint.writing.language import LANGUAGES
from orderpoint.writing.options import WritingOptions
from orderpoint.writing.report.charts import Axis
from orderpoint.writing.results import write_backtest


@pytest.fixture
def make_backtest(catalogue):
    def make(**keywords):
        tables = {"demand": catalogue.demand, "items": catalogue.items}
        quick = {"model": "moments", "test_periods": 6, "replan_every": "6m", "tracking": False}
        settings = {"lead_time": "1m", "targets": [0.5, 0.8, 0.99], "out": "out"}
        return orderpoint.backtest(**tables | quick | settings | keywords)

    return make


def test_opens_with_the_verdict_and_shows_every_fill_rate(make_backtest, open_report):
    backtest, page = make_backtest(), open_report()
    assert page.inner_text("h1") == str(backtest.verdict).replace("moments", "Orderpoint (moments)")
    assert page.locator("#statistics li").count() == len(backtest.statistics) >= 3
    for rate in "fill_rate", "value_fill_rate", "line_fill_rate":
        for name, table in {"summary": backtest.summary, "openings": backtest.openings}.items():
            shown = page.locator(f"#{name} td.{rate}").all_text_contents()
            assert sorted(shown) == sorted(f"{value:.1%}" for value in table[rate])
    assert page.locator("#frontier .line circle:visible").count() == 3 * len(backtest.frontier)
    assert page.locator("#frontier .legend").get_by_text("Best simple rule").count() == 3
    ratios = [f"{r:.2f}".replace("nan", "–") for r in backtest.comparisons["stock_ratio"]]
    assert page.locator("#comparisons td b").all_text_contents() == ratios
    assert "Cycle service delivered" in page.text_content("#promises svg")
    assert page.locator("#classes .candidate:has(span)").count() == len(backtest.classes)
    assert Path("out/best_settings.toml").read_text("utf-8").endswith(page.text_content("pre"))


def test_says_so_when_a_simple_rule_wins_in_french_on_a_phone(make_backtest, open_report):
    backtest = make_backtest(fill_rate=0.9, out=None)
    more = Comparison("value", 0.9, Ratio(1.25, 1.1, 1.4), 1.25)
    lost = at_equal_service(Contest("moments", "simple", "empty", (more,)), enough=True)
    write_backtest(replace(backtest, verdict=lost), "out", WritingOptions(language="fr"), [])
    page = open_report(width=360)
    assert page.inner_text("h1.against") == (
        "À service égal, Orderpoint (moments) demande 25\xa0% de stock en plus que la meilleure "
        "règle simple."
    )
    findings = page.locator("header, #comparisons, #openings, #best-settings").all_inner_texts()
    assert not re.search(r"\b(the|than|by)\b", " ".join(findings))
    assert page.locator("#promises figure").count() == 3
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize("quantities", [[3, 0, 5, 1] * 5, [4] + [0] * 19])
def test_one_item_without_prices(make_backtest, open_report, quantities):
    months = pd.date_range("2024-01-01", periods=20, freq="MS")
    make_backtest(
        demand=pd.DataFrame({"item": "A", "date": months, "quantity": quantities}), items=None
    )
    text = open_report().inner_text("main")
    assert "Mean stock, units" in text
    assert not re.search(r", value|\bnan\b|None", text)


def test_an_axis_has_round_ticks_that_take_in_its_values():
    english = LANGUAGES["en"]
    money = Axis.of_amounts("", pd.Series([10, 4_300_000]), english)
    assert list(money.ticks.values()) == ["0", "1M", "2M", "3M", "4M", "5M"]
    assert money.place(1e6, 100, 600) == 200
    shares = Axis.of_shares("", pd.Series([0.62, 0.99]), english)
    assert list(shares.ticks.values()) == ["60%", "70%", "80%", "90%", "100%"]
