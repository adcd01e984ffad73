import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from uuid import uuid4

import pandas as pd
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import orderpoint
from forecasting.errors import InputError, ResourceError
from orderpoint.decisions import schema
from orderpoint.decisions.database import MIGRATIONS
from orderpoint.decisions.store import ConflictError, Edit, Store


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path / 'decisions.db'}"
        return
    server, name = request.getfixturevalue("postgres_url"), f"decisions_{uuid4().hex}"
    engine = sa.create_engine(server, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
    yield f"{server.rpartition('/')[0]}/{name}"


@pytest.fixture
def store(location):
    with Store(location, create=True) as opened:
        yield opened


def fixing(**levels):
    rows = [{"item": i, "slot": "fixed", "what": "fixed", "value": v} for i, v in levels.items()]
    return Edit("override", {"overrides": rows})


def record(store, edit, author="Ana", seen=None, reason=""):
    return store.record(
        edit, author=author, reason=reason, seen=store.last() if seen is None else seen
    )


def levels(standing):
    return dict(zip(standing.overrides["item"], standing.overrides["value"], strict=True))


def test_the_migrations_build_the_schema(store, location):
    assert ScriptDirectory(str(MIGRATIONS)).get_heads() == [schema.REVISION]
    with sa.create_engine(location, poolclass=sa.NullPool).connect() as connection:
        context = MigrationContext.configure(
            connection, opts={"version_table": schema.VERSION_TABLE}
        )
        assert compare_metadata(context, schema.metadata) == []


def test_an_undo_restores_the_earlier_decision_with_its_author_and_reason(store):
    odd = "'); DROP TABLE orderpoint_changes; -- é"
    first = record(store, fixing(A=5), reason=odd)
    second = record(store, fixing(A=7, B=1), "Ben")
    with pytest.raises(ConflictError, match="Ben changed A"):
        store.undo(first, author="Ana")
    store.undo(second, author="Ana")
    line = store.standing().overrides.squeeze()
    assert (line["value"], line["author"], line["reason"]) == (5, "Ana", odd)
    assert levels(store.standing(as_of=second)) == {"A": 7, "B": 1}
    with pytest.raises(ConflictError):
        store.undo(second, author="Ben")
    store.undo(first, author="Ben")
    assert levels(store.standing()) == {}
    history = [(c["id"], c["undone"], c["items"]) for c in store.history(9)]
    assert history == [(second, "Ana", 2), (first, "Ben", 1)]
    assert [change["id"] for change in store.history(9, item="B")] == [second]


def test_of_people_who_edit_one_item_at_once_one_wins_and_the_others_are_told(store, location):
    def edit(number):
        with Store(location) as own:
            record(own, fixing(**{f"own{number}": 1}), seen=0)
            try:
                return record(own, fixing(A=number, **{f"with{number}": 1}), f"P{number}", seen=0)
            except ConflictError as conflict:
                return conflict.author

    with ThreadPoolExecutor(5) as pool:
        outcomes = list(pool.map(edit, range(5)))
    (winner,) = [number for number, outcome in enumerate(outcomes) if isinstance(outcome, int)]
    assert outcomes.count(f"P{winner}") == 4
    owns = {f"own{number}": 1 for number in range(5)}
    assert levels(store.standing()) == owns | {"A": winner, f"with{winner}": 1}


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.sampled_from(["set", "lift", "undo"]), st.sampled_from("AB")), max_size=8)
)
def test_it_behaves_as_a_stack_of_dictionaries_however_it_is_read(store, steps):
    standing = store.standing()
    stack = [(None, levels(standing))]
    for step, item in steps:
        now = dict(stack[-1][1])
        if step == "set":
            stack.append((record(store, fixing(**{item: len(stack)})), now | {item: len(stack)}))
        elif step == "lift":
            now.pop(item, None)
            stack.append(
                (record(store, Edit("lift", remove={"overrides": [(item, "fixed")]})), now)
            )
        elif len(stack) > 1:
            store.undo(stack.pop()[0], author="Ana")
        standing = store.standing(after=standing)
        assert levels(standing) == stack[-1][1]
    assert levels(store.standing()) == stack[-1][1]


def test_an_exported_approval_is_not_undone_before_its_export(store):
    days = dict.fromkeys(("day", "due", "lapses"), date(2026, 1, 1))
    figures = dict.fromkeys(("quantity", "proposed", "position", "on_order"), 3.0)
    line = {"item": "A", "slot": "2026-01-01", "source": "North", **days, **figures}
    approval = record(store, Edit("approve", {"approvals": [line]}))
    export = record(
        store,
        Edit("export", {"exports": [{"item": "A", "slot": "1 2026-01-01", "approval": approval}]}),
    )
    with pytest.raises(ConflictError):
        store.undo(approval, author="Ana")
    store.undo(export, author="Ana")
    store.undo(approval, author="Ana")
    assert store.standing().approvals.empty
    assert store.exported(export)[["item", "quantity"]].to_numpy().tolist() == [["A", 3]]


WRITER = """
import sys
from orderpoint.decisions.store import Edit, Store
store = Store(sys.argv[1])
while True:
    seen = store.last()
    rows = [{"item": str(i), "slot": "", "what": "fixed", "value": seen + 1} for i in range(300)]
    edit = Edit("override", {"overrides": rows})
    print(store.record(edit, author="A", reason="", seen=seen), flush=True)
"""


def test_a_kill_keeps_every_confirmed_change_and_no_half_of_one(store, location):
    root = Path(orderpoint.__file__).parents[1]
    with subprocess.Popen(
        [sys.executable, "-c", WRITER, location], stdout=subprocess.PIPE, cwd=root
    ) as writer:
        confirmed = [int(writer.stdout.readline()) for _ in range(3)]
        writer.kill()
        confirmed += map(int, writer.stdout.read().split())
    record(store, Edit("done"))  # no lock is left behind
    values = store.standing().overrides["value"]
    assert (len(values), values.nunique()) == (300, 1)
    assert values[0] - confirmed[-1] in (0, 1)


def test_a_plan_honours_the_store_unless_a_flag_says_otherwise(store, location):
    months = pd.date_range("2025-01-01", periods=12, freq="MS")
    demand = pd.DataFrame({"item": "A", "date": months, "x": 100, "y": 7})
    chosen = {
        "target": {"fill_rate": 0.9},
        "lead_time": {"lead_time": "1m"},
        "column": {"column": {"demand.quantity": "x"}},
    }
    record(
        store,
        Edit(
            "settings",
            {"settings": [{"item": k, "slot": "", "value": v} for k, v in chosen.items()]},
        ),
    )
    record(store, fixing(A=5))
    given = {"decisions": location, "model": "moments", "tracking": False}
    plan = orderpoint.plan(demand, **given)
    assert plan.table[["max_level", "demand_mean", "target_fill_rate"]].to_numpy().tolist() == [
        [5, 100, 0.9]
    ]
    if password := sa.make_url(location).password:
        assert password not in str(plan.notes)
    plan = orderpoint.plan(demand, service_level=0.8, column={"demand.quantity": "y"}, **given)
    assert (plan.settings.fill_rate, plan.table["demand_mean"][0]) == (None, 7)


def test_a_store_that_is_missing_or_newer_is_refused(location):
    with pytest.raises(InputError, match="holds no decisions"):
        Store(location)
    Store(location, create=True).close()
    with sa.create_engine(location, poolclass=sa.NullPool).begin() as connection:
        connection.exec_driver_sql(f"UPDATE {schema.VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(InputError, match="Upgrade Orderpoint"):
        Store(location, create=True)


def test_a_failure_names_the_store_and_not_its_password(postgres_url):
    wrong = (
        sa.make_url(postgres_url).set(password="not-the-one").render_as_string(hide_password=False)
    )
    with pytest.raises(ResourceError, match="cannot be used") as failure:
        Store(wrong)
    assert "not-the-one" not in str(failure.value)
    Path("decisions.db").write_text("no database " * 20)
    with pytest.raises(ResourceError, match="not a database"):
        Store(".")
