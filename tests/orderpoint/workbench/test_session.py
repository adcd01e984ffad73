import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import orderpoint
from forecasting.errors import InputError
from orderpoint.workbench import live_plan
from orderpoint.workbench.session import Session


def test_two_people_on_one_item_get_a_conflict(planned, connect):
    other = connect(planned.workbench.address, planned.workbench)
    other.page()
    planned.cookies["orderpoint_name"] = "Ana"
    planned.do("override", "VIS", what="fixed", value=90, reason="Mine")
    for refused in (
        other.ask("override", "VIS", what="fixed", value=9, reason="No"),
        other.ask("approve", "VIS"),
    ):
        assert refused.status_code == 409
        assert "Ana has made a later change to VIS" in refused.json()["error"]
    other.do("approve", "POMPE")
    other.do("approve", "VIS")
    assert other.table().loc["VIS", ["max_level", "on_order"]].tolist() == [90, 40]


def test_bad_requests_are_refused_in_a_sentence_and_change_nothing(planned):
    planned.do("override", "VIS", what="at_most", value=90, reason="Space")
    refusals = [
        ({"what": "at_least", "value": 91}, "contradicts"),
        ({"what": "fixed"}, "Give a value"),
        ({"what": "fixed", "value": -1}, "value"),
        ({"what": "fixed", "value": "nan"}, "value"),
        ({"what": "fixed", "value": 1, "reason": " "}, "Give a reason"),
        ({"what": "fixed", "value": 1, "until": "2025-01-01"}, "end before"),
        ({"what": "demand", "date": "2030-01-01"}, "within the history"),
        ({"what": "extra_demand", "value": 1, "date": "2025-01-01"}, "before the day"),
        ({"what": "lead_time_days", "value": 1e6}, "years"),
        ({"what": "no_order", "rows": [["NONE", ""]]}, "NONE is not in the plan"),
        ({"what": "no_order", "plan": 99}, "A newer plan"),
    ]
    for fields, message in refusals:
        assert message in planned.ask("override", "VIS", **{"reason": "x"} | fields).json()["error"]
    assert planned.ask("undo", change=77).status_code == 422
    assert planned.workbench.session.store.last() == 1


def test_a_whole_list_is_approved_once_and_exported_once(planned):
    proposed = planned.table()["order_quantity"]
    planned.do("approve", "POMPE", skip=True)
    everything = {"listing": {"show": "proposed"}, "quantities": {"VIS": 10}}
    approval = planned.do("approve", **everything)["change"]
    assert planned.ask("approve", **everything).status_code == 422
    table = planned.table()
    assert table["order_quantity"].sum() == 0
    assert "too late" not in planned.page("exceptions?q=J/1")
    assert "expedite" in table["notes"]["J/1 &é"]
    assert table["on_order"][["VIS", "POMPE", "J/1 &é"]].tolist() == [10, 0, proposed["J/1 &é"]]
    planned.do("approve", "VIS", quantities={"VIS": 30})
    export = planned.do("export")
    assert planned.ask("export").status_code == 422
    assert "Withdraw it" in planned.ask("approve", "VIS", quantities={"VIS": 1}).json()["error"]
    assert planned.ask("undo", change=approval).status_code == 409
    planned.do("withdraw", rows=[["VIS", "2026-01-01"]])
    assert planned.table()["order_quantity"]["VIS"] == 150
    assert ";VIS;'=1+1;30;" in planned.page(export["download"])


def test_a_failed_plan_shows_its_cause_and_leaves_the_last_one_even_after_a_restart(planned, serve):
    planned.do("one-offs", listing={"kind": "suspect"})
    planned.do("ask", target="fill_rate", amount=80)
    planned.do("adopt", what_if=1, reason="Cash")
    planned.do("override", "VIS", what="forecast", value=40, reason="A lost customer")
    before = planned.table()
    assert before["target_fill_rate"]["VIS"] == 0.8
    assert "have changed since" not in planned.page()
    Path("project/demand.csv").write_text("item,date,quantity\nA,2025-01-01,1\nA,2025-02-01,many\n")
    assert "have changed since" in planned.page()
    planned.do("plan")
    assert "demand.csv, row 3" in planned.page()
    assert ".orderpoint" not in planned.page()
    pd.testing.assert_frame_equal(planned.table(), before)
    again = serve()
    again.wait()
    pd.testing.assert_frame_equal(again.table(), before)


def test_a_decision_that_the_plan_cannot_take_in_can_still_be_undone(planned, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr(live_plan, "replan", lambda *_, **__: 1 / 0)
        change = planned.do("override", "VIS", what="no_order", reason="x")["change"]
    assert "ZeroDivisionError" in planned.page()
    planned.do("undo", change=change)
    assert "ZeroDivisionError" not in planned.page()


def test_every_page_copes_with_a_daily_history_and_nothing_else(erp, serve):
    days = pd.date_range("2025-01-01", periods=140)
    pd.DataFrame({"item": "A", "date": days, "quantity": [1] * 139 + [30]}).to_csv(
        "project/demand.csv", index=False
    )
    Path("project/overrides.csv").write_text("item,what,value\nA,at_least,1\n")
    client = serve()
    assert "Default lead time" in client.wait()
    client.do("settings", values={"lead_time": "5d"})
    client.do("plan")
    client.do("one-offs", listing={})
    client.do("approve", "A")
    for path in (
        "files",
        "exceptions?show=items",
        "exceptions?show=overridden",
        "orders?show=approved",
        "what-if",
        "results",
        "decisions",
    ):
        assert "nan" not in client.page(path).lower().split()
    assert "From the table of overrides" in client.page("item?code=A")
    assert client.page(client.do("export")["download"]).startswith("item,quantity,due\nA,")
    assert client.get(f"{client.base}/plan.xlsx").content.startswith(b"PK")
    assert "Without its overrides" in client.page("report.html")


def test_a_kill_in_the_middle_of_a_plan_loses_nothing(erp, connect, serve):
    erp.export("project")
    command = [sys.executable, "-c", "from orderpoint.cli.main import main; main()"]
    root = {"PYTHONPATH": str(Path(orderpoint.__file__).parents[1])}
    with subprocess.Popen(
        [*command, "serve", "project", "--port", "0"],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | root,
    ) as server:
        try:
            client = connect(server.stdout.readline().strip())
            assert client.base.startswith("http://127.0.0.1:")
            with pytest.raises(InputError, match="being served already"):
                Session(Path("project"))
            while "data-running" in client.page():
                time.sleep(0.1)
            assert client.ask("approve", "VIS").ok
            before = client.table()
            assert client.ask("plan").ok
            while not Path("project/.orderpoint/plans/000002").exists():
                time.sleep(0.001)
        finally:
            server.kill()
    again = serve()
    again.wait()
    pd.testing.assert_frame_equal(again.table(), before)
    assert before["on_order"]["VIS"] == 150
