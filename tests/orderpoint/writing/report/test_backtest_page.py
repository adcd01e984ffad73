import re
from dataclasses import replace

import pandas as pd
import pytest

import orderpoint
from experiments.backtesting.comparison import Comparison, StockRatio
from experiments.backtesting.verdict import verdict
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


def test_opens_with_the_verdict_and_shows_both_fill_rates(make_backtest, open_report):
    backtest, page = make_backtest(), open_report()
    assert page.inner_text("h1") == str(backtest.verdict).replace("moments", "Orderpoint (moments)")
    for rate in "fill_rate", "value_fill_rate":
        expected = [f"{value:.1%}" for value in backtest.summary[rate]]
        assert page.locator(f"#summary td.{rate}").all_text_contents() == expected
    assert page.locator("#frontier .line circle").count() == 2 * len(backtest.frontier)
    assert "Cycle service delivered" in page.text_content(".promise svg")
    assert page.locator("#classes .candidate:has(span)").count() == len(backtest.classes)
    assert not re.search(r"(?<!ycle )service", page.inner_text("main"))


def test_says_so_when_the_baseline_wins_in_french_on_a_phone(make_backtest, open_report):
    backtest = make_backtest(fill_rate=0.9, out=None)
    more = StockRatio(1.25, 1.1, 1.4, bounded=False)
    lost = Comparison("moments", more, more, 0.9, 0.8, 0.85)
    backtest = replace(backtest, verdict=verdict(backtest.summary, [lost]))
    write_backtest(backtest, "out", WritingOptions(language="fr"), [])
    page = open_report(width=360)
    assert re.match("La règle classique l'emporte.*25\xa0% de stock en plus", page.inner_text("h1"))
    assert page.locator(".promise").count() == 2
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
