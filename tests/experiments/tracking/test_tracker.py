"""Runs in a SQLite store, and jobs that go wrong or meet a store that does."""

import logging
import os
import signal
import socket
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from uuid import uuid4

import mlflow
import pandas as pd
import pytest
from mlflow.entities import ViewType

import orderpoint
from experiments.tracking.store import Store, TrackingSettings
from experiments.tracking.tracker import Tracker

QUICK = {"lead_time": "2m", "model": "tsb"}
PLAN = ("plan", "demand.csv", "--lead-time", "2m", "--model", "tsb")


@pytest.fixture(scope="module")
def store(tmp_path_factory, catalogue):
    uri = f"sqlite:///{tmp_path_factory.mktemp('store') / 'runs.db'}"
    orderpoint.plan(catalogue.demand, tracking_uri=uri, **QUICK)
    return uri


def test_a_plan_is_a_run_in_the_working_folder(cli, demand_file, runs_in):
    done = cli(*PLAN)

    (run,) = runs_in(f"sqlite:///{Path('mlflow.db').resolve()}")
    assert (done.status, run.info.status) == (0, "FINISHED")
    assert run.info.run_id in done.err
    assert {line.split()[0] for line in done.err.splitlines() if "mlflow" in line.lower()} == {
        "Recorded"
    }
    assert run.data.params["lead_time"] == "2m"
    assert run.data.tags["orderpoint.format"] == "1"
    assert run.inputs.dataset_inputs[0].dataset.digest == run.data.tags["data"]
    assert run.data.metrics["order_units"] == pd.read_csv("out/plan.csv")["order_quantity"].sum()
    (kept,) = Path("mlruns").rglob("plan.csv")
    assert kept.read_bytes() == Path("out/plan.csv").read_bytes()


def test_the_flag_beats_the_environment(catalogue, store, runs_in, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", store)
    first = orderpoint.plan(catalogue.demand, **QUICK)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///other.db")
    second = orderpoint.plan(catalogue.demand, tracking_uri=store, **QUICK)

    assert [run.info.run_id for run in runs_in(store)[-2:]] == [first.run_id, second.run_id]
    assert not list(Path().iterdir())


@pytest.fixture
def caller(store, monkeypatch):
    """A program that uses MLflow itself, on the same store."""
    monkeypatch.setattr(mlflow.tracking.fluent, "_active_experiment_id", None)
    mlflow.set_tracking_uri(store)
    yield mlflow.set_experiment(f"own {uuid4()}")
    mlflow.set_tracking_uri(None)
    os.environ.pop("MLFLOW_EXPERIMENT_ID", None)


def test_the_callers_experiment_is_used(catalogue, caller, monkeypatch):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "set_experiment comes first, as in MLflow")
    plan = orderpoint.plan(catalogue.demand, **QUICK)
    assert mlflow.get_run(plan.run_id).info.experiment_id == caller.experiment_id
    assert orderpoint.compare().empty


def test_a_run_is_nested_in_the_callers_own(catalogue, store, caller):
    other = mlflow.create_experiment("other")
    with mlflow.start_run(experiment_id=other) as own:
        training = orderpoint.train(catalogue.demand, model="tsb", run_name="first try")
        assert mlflow.active_run().info.run_id == own.info.run_id
        assert set(orderpoint.compare()["name"]) == {"first try", "baseline"}
    run = mlflow.get_run(training.run_id)
    assert (run.info.experiment_id, run.data.tags["mlflow.parentRunId"]) == (other, own.info.run_id)
    assert not mlflow.get_run(own.info.run_id).data.params
    assert mlflow.get_tracking_uri() == store
    assert len(orderpoint.compare(training.run_id)) == 2  # by its id, from any experiment


def test_the_callers_ids_are_not_taken_to_another_store(caller):
    with mlflow.start_run():
        other = Store.of(TrackingSettings(tracking_uri="other.db"))
    assert (other.experiment, other.experiment_id, other.parent_run_id) == (
        "orderpoint",
        None,
        None,
    )


def test_a_run_name_names_the_backtest_and_not_its_candidates(cli, demand_file, store, runs_in):
    flags = "--test-periods", 4, "--tracking-uri", store, "--run-name", "week 12"
    assert cli("backtest", *PLAN[1:], *flags).status == 0
    parent, *children = (run.info.run_name for run in runs_in(store)[-3:])
    assert (parent, sorted(children)) == ("week 12", ["baseline", "tsb"])
    assert orderpoint.compare(tracking_uri=store)["run_name"][0] == "week 12"


def test_the_workers_log_reaches_pythons(catalogue, store, caplog):
    with caplog.at_level(logging.DEBUG, "orderpoint.mlflow"):
        orderpoint.plan(catalogue.demand, tracking_uri=store, **QUICK)
    assert caplog.text.count("end_run") == 1
    assert not list(Path(tempfile.gettempdir()).iterdir())


def test_without_tracking_mlflow_is_never_loaded(demand_file, python):
    job = python(
        "import sys, psutil\nfrom orderpoint.cli.main import app\n"
        f"app({[*PLAN, '--no-tracking']}, standalone_mode=False)\n"
        "print('mlflow' in sys.modules, psutil.Process().children())"
    )
    assert job.communicate()[0].endswith("False []\n")
    assert {path.name for path in Path().iterdir()} == {"demand.csv", "out"}


def test_a_forecast_records_nothing(cli, demand_file):
    assert cli("forecast", demand_file, "--model", "tsb", "--tracking-uri", "a.db").status == 0
    assert [path.name for path in Path().iterdir()] == ["demand.csv"]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["plan", "missing.csv", "--lead-time", "2m"], "missing.csv"),
        (["plan", "demand.csv", "--model", "models:/spares@champion"], "no MLflow store"),
        (["plan", "demand.csv", "--model", "models:/spares"], "names no version"),
        (["plan", "demand.csv", "--model", "lightgmb"], "choose one of"),
        (["plan", "demand.csv", "--model", "models/spares"], "holds no saved model"),
        (["train", "demand.csv", "--register", "a/b"], "only letters"),
        (["train", "demand.csv", "--register", "spares", "--no-tracking"], "needs MLflow"),
        (["train", "demand.csv", "--model", "moments", "--tune"], "nothing to tune"),
        (["train", "demand.csv", "--out", "."], "other files"),
        (["compare"], "no MLflow store"),
        (["ui"], "no MLflow store"),
    ],
)
def test_bad_input_makes_no_store(cli, demand_file, command, message):
    done = cli(*command)
    assert done.status == 2
    assert message in done.err
    assert [path.name for path in Path().iterdir()] == ["demand.csv"]


def test_bad_input_that_shows_late_leaves_no_run(catalogue, store, runs_in):
    before = len(runs_in(store))
    with pytest.raises(orderpoint.InputError, match="no lead time"):
        orderpoint.plan(catalogue.demand, tracking_uri=store)
    assert len(runs_in(store)) == before


@pytest.mark.parametrize(
    ("stop", "status"), [(KeyboardInterrupt, "KILLED"), (ZeroDivisionError, "FAILED")]
)
def test_a_stopped_job_is_marked(catalogue, store, runs_in, stop, status):
    def progress(step):
        if step == "Setting levels":
            raise stop

    with pytest.raises(stop):
        orderpoint.plan(catalogue.demand, tracking_uri=store, progress=progress, **QUICK)
    assert runs_in(store, ViewType.ALL)[-1].info.status == status
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_killed_job_is_marked(demand_file, store, runs_in, python, eventually, stop):
    before = len(runs_in(store))
    job = python(
        "import time, orderpoint\n"
        f"orderpoint.plan('demand.csv', tracking_uri={store!r}, **{QUICK},"
        " progress=lambda step: step == 'Setting levels' and time.sleep(600))"
    )
    eventually(lambda: len(runs_in(store)) > before)
    assert runs_in(store)[-1].info.status == "RUNNING"
    job.send_signal(stop)

    assert job.wait() == (143 if stop == signal.SIGTERM else -stop)
    eventually(lambda: runs_in(store)[-1].info.status == "KILLED")


def test_two_jobs_make_and_share_one_store(catalogue, runs_in):
    """Each thread has a worker process of its own, and those are what race."""
    uri = f"sqlite:///{Path('new folder é/mlflow.db').resolve()}"

    def job(seed):
        return orderpoint.plan(catalogue.demand, tracking_uri=uri, seed=seed, **QUICK).run_id

    with ThreadPoolExecutor(2) as pool:
        run_ids = set(pool.map(job, [1, 2]))
    assert {run.info.run_id for run in runs_in(uri) if run.info.status == "FINISHED"} == run_ids
    assert {path.name for path in Path("new folder é").iterdir()} == {"mlflow.db", "mlruns"}


@pytest.mark.parametrize(("job", "name"), [("plan", "plan.csv"), ("backtest", "summary.csv")])
def test_a_run_logs_its_own_files_when_another_job_replaces_them(
    catalogue, store, monkeypatch, job, name
):
    log, own = Tracker.log, []

    def overtaken(tracker, record):
        own.append(Path("out", name).read_bytes())
        Path("out", name).write_text("another job's")
        log(tracker, record)

    monkeypatch.setattr(Tracker, "log", overtaken)
    settings = QUICK | ({"test_periods": 4} if job == "backtest" else {})
    result = getattr(orderpoint, job)(catalogue.demand, out="out", tracking_uri=store, **settings)
    logged = mlflow.MlflowClient(store).download_artifacts(result.run_id, name, ".")
    assert [Path(logged).read_bytes()] == own


def test_a_dead_server_costs_a_warning_but_no_secret(cli, demand_file, dead_port):
    done = cli(*PLAN, "--tracking-uri", f"http://ann:s3cret@127.0.0.1:{dead_port}")

    assert done.status == 0
    assert done.err.count("warning: This run is not tracked") == 1
    assert f"127.0.0.1:{dead_port} cannot be used: Connection refused" in done.err
    assert "s3cret" not in done.out + done.err + Path("out/report.html").read_text("utf-8")


def test_a_silent_server_does_not_hold_the_plan(cli, demand_file, monkeypatch):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        done = cli(*PLAN, "--tracking-uri", f"http://127.0.0.1:{silent.getsockname()[1]}")
    assert (done.status, Path("out/plan.csv").exists()) == (0, True)
    assert "does not answer" in done.err


def test_a_store_lost_in_mid_run_does_not_lose_the_plan(catalogue, runs_in, eventually, caplog):
    def progress(step):
        if step == "Writing":
            uri = f"sqlite:///{Path('mlflow.db').resolve()}"
            eventually(lambda: Path("mlflow.db").exists() and runs_in(uri))
            Path("mlflow.db").unlink()

    assert orderpoint.plan(catalogue.demand, out="out", progress=progress, **QUICK).run_id is None
    assert Path("out/plan.csv").exists()
    assert caplog.text.count("This run is not tracked") == 1


def test_a_damaged_store_is_reported_and_left_as_it_is(catalogue, caplog):
    Path("mlflow.db").write_text("not a database, " * 100)
    assert orderpoint.plan(catalogue.demand, **QUICK).run_id is None
    assert "not a database" in caplog.text
    assert Path("mlflow.db").read_text() == "not a database, " * 100


@pytest.mark.parametrize(
    ("command", "status"),
    [
        (["plan", "demand.csv", "--lead-time", "2m", "--model", "models:/spares@champion"], 1),
        (["train", "demand.csv", "--model", "tsb", "--register", "spares"], 1),
        (["train", "demand.csv", "--model", "tsb", "--out", "saved"], 0),
    ],
)
def test_a_dead_server_stops_only_what_needs_it(cli, demand_file, dead_port, command, status):
    done = cli(*command, "--tracking-uri", f"http://127.0.0.1:{dead_port}")
    assert done.status == status
    assert "Connection refused" in done.err
    assert Path("saved/model.json").exists() == (status == 0)
