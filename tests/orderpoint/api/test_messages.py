import pickle
import warnings
from pathlib import Path

import pandas as pd
import pytest

import orderpoint
from experiments.tracking.messages import TrackingError
from orderpoint.api.spelling import KeywordSpelling
from policies.errors import PolicyError

QUICK = {"model": "tsb", "tracking": False}
UNUSED = {"lead_time": "1m", "column": {"description": "Nowhere"}}


def history(*items):
    dates = pd.date_range("2020-01-01", periods=24, freq="MS")
    rows = [(item, day, 1 + n % 3) for item in items or "AB" for n, day in enumerate(dates)]
    return pd.DataFrame(rows, columns=["item", "date", "quantity"])


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("Set another with --lead-time.", "Set another with `lead_time`."),
        ("--lead-time-std 1.5w or --lead-time is", 'lead_time_std="1.5w" or `lead_time` is'),
        ("--blank zero counts them.", 'blank="zero" counts them.'),
        ("--encoding changes that.", "`encoding` changes that."),
        ("as in --encoding cp1250 (or gbk)", 'as in encoding="cp1250" (or gbk)'),
        ("use --column item=FIRST+SECOND.", 'use column={"item": "FIRST+SECOND"}.'),
        ('use --column "unit_cost=Prix net". Else', 'use column={"unit_cost": "Prix net"}. Else'),
        ("--budget 1,200.50 is below", "budget=1,200.50 is below"),
        ("--policy cost --unmet lost", 'policy="cost" unmet="lost"'),
        ("or use --scheduler local.", 'or use scheduler="local".'),
        ("leave out --no-tracking, or use --out DIR", "leave out tracking=False, or use out=DIR"),
        ("--routes needs a table", "compare_routes=True needs a table"),
        ("pass --lead-time too.", "pass `lead_time` too."),
        ("check that `dask --version` works", None),
        ("Run orderpoint train --model tsb first.", None),
        ("the items '--seed' and A--seed", None),
    ],
)
def test_flags_are_respelled_as_keywords(flags, keywords):
    assert KeywordSpelling("plan", ("out",))(flags) == (keywords or flags)


@pytest.mark.parametrize(
    ("keywords", "start"),
    [
        ({"service_level": 95}, "service_level=95: it should be less than 1"),
        ({"policy": "jit"}, "policy='jit': it should be 'auto'"),
        ({"order_cost": True}, "order_cost=True: this setting is not a switch"),
        ({"abc_cuts": [0.9, 0.8]}, "abc_cuts=[0.9, 0.8]: give the lower cut first"),
        ({"fill_rate": 0.9, "budget": 5}, "`fill_rate` and `budget` are different targets"),
        ({}, 'no lead time is given. Pass `lead_time` (such as lead_time="90d")'),
    ],
)
def test_an_error_names_the_keyword(keywords, start):
    with pytest.raises(orderpoint.InputError) as raised:
        orderpoint.plan(history(), **QUICK, **keywords)
    assert str(raised.value).startswith(start)


def test_released_errors_are_caught_as_before_and_by_one_base():
    kinds = {orderpoint.InputError: ValueError, PolicyError: ValueError, TrackingError: OSError}
    for error, builtin in kinds.items():
        assert issubclass(error, builtin)
        assert issubclass(error, orderpoint.OrderpointError)


def test_each_warning_is_a_python_warning_at_the_callers_line_and_stays_a_note():
    with pytest.warns(orderpoint.OrderpointWarning) as caught:
        plan = orderpoint.plan(history(), **QUICK, **UNUSED)
    assert [str(each.message) for each in caught] == [str(n) for n in plan.notes if n.warning]
    assert {each.filename for each in caught} == {__file__}
    assert any(not note.warning for note in plan.notes)
    said = " ".join(map(str, pickle.loads(pickle.dumps(plan)).notes))
    assert "`order_cost` and prices" in said
    assert "--" not in said


def test_a_table_keeps_its_notes_as_plain_text():
    with pytest.warns(orderpoint.OrderpointWarning, match="Nowhere"):
        table = orderpoint.forecast(history(), **QUICK, column=UNUSED["column"])
    table.to_parquet("forecast.parquet")
    assert "`column`" in pd.read_parquet("forecast.parquet").attrs["notes"][0]


def test_a_run_that_cannot_be_tracked_is_a_python_warning():
    Path("mlflow.db").write_text("not a database, but long enough to be looked at")
    with pytest.warns(orderpoint.OrderpointWarning) as caught:
        orderpoint.plan(history(), model="tsb", lead_time="1m")
    assert sum("not tracked" in str(each.message) for each in caught) == 1


def test_the_command_line_names_flags_and_warns_once(cli):
    history().to_csv("demand.csv", index=False)
    with warnings.catch_warnings():
        warnings.simplefilter("error", orderpoint.OrderpointWarning)
        run = cli("forecast", "demand.csv", "--model", "tsb", "--column", "description=Nowhere")
    assert run.err.count("warning: --column description") == 1


def test_a_result_prints_what_its_command_prints(cli):
    history().to_csv("demand.csv", index=False)
    plan = orderpoint.plan("demand.csv", lead_time="1m", **QUICK)
    run = cli("plan", "demand.csv", "--lead-time", "1m", "--model", "tsb", "--no-tracking")
    assert "Order today" in run.out
    assert repr(plan).startswith(run.out)
    assert repr(plan).splitlines()[-1].startswith("See .notes for ")


def test_every_result_prints_as_a_short_summary():
    demand = history(*(f"P{n}" for n in range(100)))
    ledger = {"item": ["A"], "date": ["2020-01-05"], "quantity": [4], "unit_cost": [2.5]}
    rule = {"lead_time": "2d", "reorder_point": 3, "lot_size": 4, "runs": 5}
    expected = [
        (orderpoint.backtest(demand, lead_time="1m", **QUICK), "Fill rate, units"),
        (orderpoint.train(demand, out="model", **QUICK), "Forecast loss"),
        (orderpoint.check(demand), "24 by month"),
        (orderpoint.classify(demand), "Patterns: smooth 100"),
        (orderpoint.simulate(demand="0:50%,2:50%", **rule), "Cycle service"),
        (orderpoint.stock_card(pd.DataFrame(ledger)), "Closing stock value: 10.00"),
    ]
    for result, words in expected:
        assert type(result).__name__ in orderpoint.__all__
        assert words in repr(result)
        assert words in result._repr_html_()
        assert len(repr(result).splitlines()) < 40


def test_the_users_text_stays_text_in_a_summary():
    name = "<b>Acme\x1b[2J"
    receipts = {"supplier": [name], "order_date": ["2020-01-01"], "delivery_date": ["2020-02-01"]}
    ranking = orderpoint.suppliers(pd.DataFrame(receipts))
    assert r"<b>Acme\x1b[2J" in repr(ranking)
    assert r"&lt;b&gt;Acme\x1b[2J" in ranking._repr_html_()
    table, notes = ranking
    assert (table["supplier"].tolist(), notes) == ([name], ranking.notes)
