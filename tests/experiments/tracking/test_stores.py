"""Stores of an earlier release, of another MLflow, in another place, and on PostgreSQL."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from uuid import uuid4
from zipfile import ZipFile

import mlflow
import pandas as pd
import pytest
import sqlalchemy
from alembic import command
from mlflow import MlflowClient
from mlflow.store.db.utils import InitialBase, _get_alembic_config
from mlflow.utils.file_utils import local_file_uri_to_path

import orderpoint
from experiments.tracking import tracker
from experiments.tracking.store import sqlite_uri

CHAMPION = "models:/spares@champion"
QUICK = {"lead_time": "2m", "model": "tsb"}
PLAN = ("plan", "demand.csv", "--lead-time", "2m", "--model", "tsb")
OLDER_REVISION = "e7d1f4b2a9c6"  # it lacks tables of MLflow 3.18, which therefore migrates it


def sql(script, file="mlflow.db"):
    with closing(sqlite3.connect(file)) as database:
        database.executescript(f"PRAGMA synchronous = OFF; {script}")


def dump(file="mlflow.db"):
    with closing(sqlite3.connect(file)) as database:
        return "\n".join(database.iterdump())


def uri_of(folder="."):
    return sqlite_uri(Path(folder, "mlflow.db").resolve())


@pytest.fixture
def released(cli):
    """Unpack the project that release 0.1 made, as if it had been made in the folder `made_in`."""

    def unpack(folder=".", made_in=None):
        with ZipFile(Path(__file__).with_name("format_1.zip")) as archive:
            archive.extractall(folder)
        script = Path(folder, "mlflow.sql").read_text("utf-8")
        made_in = made_in or Path(folder).resolve().as_posix()
        sql(script.replace("/srv/spares", made_in), Path(folder, "mlflow.db"))
        # This does nothing until the installed MLflow is newer than the release's.
        assert cli("upgrade-store", "--tracking-uri", uri_of(folder)).status == 0

    return unpack


def assert_opens_whole(runs_in):
    before = pd.read_csv("compare.csv", dtype={"data": str})
    now = orderpoint.compare()[before.columns]
    pd.testing.assert_frame_equal(now, before, check_dtype=False)

    forecast = orderpoint.forecast("demand.csv", model=CHAMPION, horizon=3)
    assert forecast["mean"].tolist() == pytest.approx(pd.read_csv("forecast.csv")["mean"], abs=1e-3)

    client, runs = MlflowClient(uri_of()), runs_in(uri_of())
    jobs = [run.data.tags["job"] for run in runs]
    assert jobs == ["train", "train", "backtest", "candidate", "candidate", "plan"]
    assert [file.path for file in client.list_artifacts(runs[-1].info.run_id)] == ["plan.csv"]
    for model in "models:/spares/2", f"runs:/{runs[1].info.run_id}/model":
        assert not orderpoint.forecast("demand.csv", model=model, horizon=3).equals(forecast)
    for version in client.search_model_versions():
        source = client.get_model_version_download_uri("spares", version.version)
        assert Path(local_file_uri_to_path(source)).is_relative_to(Path.cwd())
    served = mlflow.pyfunc.load_model(client.get_model_version_download_uri("spares", "1"))
    table = served.predict(pd.read_csv("demand.csv"), params={"horizon": 3})
    assert table["mean"].tolist() == forecast["mean"].tolist()


def test_a_store_of_the_release_opens_whole_and_unchanged(released, runs_in):
    released()
    before = dump()
    assert_opens_whole(runs_in)
    assert dump() == before


@pytest.mark.parametrize("made_in", ["/srv/spares", "file:///C:/My%20Documents/spares"])
def test_a_moved_store_of_the_release_opens_whole(released, runs_in, made_in):
    released(made_in=made_in)
    assert_opens_whole(runs_in)
    assert made_in not in dump()


def test_a_project_goes_on_after_each_renaming(released, monkeypatch, cli):
    released("first")
    Path("first").rename("50% of #2, é")
    monkeypatch.chdir("50% of #2, é")
    done = cli("train", "demand.csv", "--model", "sba", "--register", "other")
    assert (done.status, done.err.count("now points to")) == (0, 1)
    expected = orderpoint.forecast("demand.csv", model="models:/other@champion")

    monkeypatch.chdir("..")
    Path("50% of #2, é").rename("third")
    again = {"model": "models:/other@champion", "tracking_uri": "third/mlflow.db"}
    pd.testing.assert_frame_equal(orderpoint.forecast("third/demand.csv", **again), expected)
    assert [path.name for path in Path().iterdir()] == ["third"]


def test_a_new_store_keeps_its_files_within_a_folder_of_any_name(catalogue):
    orderpoint.plan(catalogue.demand, tracking_uri="50%25 of #2/mlflow.db", **QUICK)
    assert [path.name for path in Path().iterdir()] == ["50%25 of #2"]
    assert len(list(Path("50%25 of #2/mlruns/1").glob("*/artifacts/plan.csv"))) == 1


def test_a_copy_does_not_write_into_the_original(released):
    released("original")
    shutil.copytree("original", "copy")
    before = sorted(Path("original").rglob("*"))
    plan = orderpoint.plan("copy/demand.csv", tracking_uri="copy/mlflow.db", **QUICK)
    assert Path("copy/mlruns/1", plan.run_id, "artifacts/plan.csv").exists()
    assert sorted(Path("original").rglob("*")) == before


def test_a_database_that_moved_alone_keeps_its_paths(released):
    released("project")
    Path("project/mlflow.db").rename("mlflow.db")
    Path("mlruns").mkdir()
    before = dump()
    assert len(orderpoint.forecast("project/demand.csv", model=CHAMPION, horizon=3)) == 10
    assert dump() == before


@pytest.mark.parametrize(
    ("script", "follows"), [("", True), ("DELETE FROM experiment_tags", False)]
)
def test_without_files_only_an_experiment_of_orderpoints_follows(released, script, follows):
    released(made_in="/srv/spares")
    shutil.rmtree("mlruns")
    sql(script)
    orderpoint.compare()
    place = MlflowClient(uri_of()).get_experiment("1").artifact_location
    assert place.startswith("/srv/spares") != follows


def test_a_moved_store_that_cannot_be_written_still_gives_its_models(released):
    released(made_in="/srv/spares")
    sql("CREATE TRIGGER fixed BEFORE UPDATE ON runs BEGIN SELECT RAISE(FAIL, 'read-only'); END")
    assert len(orderpoint.forecast("demand.csv", model=CHAMPION, horizon=3)) == 10
    assert "/srv/spares" in dump()


def make_older(uri):
    InitialBase.metadata.create_all(sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool))
    command.upgrade(_get_alembic_config(uri), OLDER_REVISION)


@pytest.fixture(scope="module")
def older_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("older")
    make_older(uri_of(folder))
    return folder / "mlflow.db"


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(PLAN, 0), (["compare"], 1), (["ui"], 1), (["train", "demand.csv", "--model", "tsb"], 1)],
)
def test_an_older_store_is_never_migrated_unasked(cli, demand_file, older_file, arguments, status):
    shutil.copy(older_file, "mlflow.db")
    done = cli(*arguments)
    assert (done.status, "orderpoint upgrade-store" in done.err) == (status, True)
    assert Path("mlflow.db").read_bytes() == older_file.read_bytes()


def test_nor_is_an_older_registry(cli, demand_file, older_file, released, monkeypatch):
    released()
    shutil.copy(older_file, "registry.db")
    monkeypatch.setenv("MLFLOW_REGISTRY_URI", "sqlite:///registry.db")
    assert "MLFLOW_REGISTRY_URI" in cli("forecast", demand_file, "--model", CHAMPION).err
    assert Path("registry.db").read_bytes() == older_file.read_bytes()


def test_an_upgrade_makes_a_backup_first(cli, catalogue, older_file):
    shutil.copy(older_file, "mlflow.db")
    Path("mlflow.db.backup-1").write_text("an earlier one")
    assert "mlflow.db.backup-2" in cli("upgrade-store").err
    assert dump("mlflow.db.backup-2") == dump(older_file)
    assert orderpoint.plan(catalogue.demand, **QUICK).run_id is not None
    assert "up to date" in cli("upgrade-store").err


def test_an_upgrade_that_fails_is_undone(cli, older_file):
    shutil.copy(older_file, "mlflow.db")
    sql(
        "CREATE TRIGGER stop BEFORE UPDATE ON alembic_version "
        "BEGIN SELECT RAISE(FAIL, 'disk full'); END"
    )
    before = dump()
    assert cli("upgrade-store").status == 1
    assert dump() == before


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("UPDATE alembic_version SET version_num = 'tomorrow'", "newer MLflow"),
        ("DROP TABLE alembic_version", "another program's tables"),
    ],
)
def test_a_database_that_is_not_understood_is_left_alone(cli, older_file, script, message):
    shutil.copy(older_file, "mlflow.db")
    sql(script)
    before = dump()
    for job in "compare", "upgrade-store":
        assert message in cli(job).err
    assert dump() == before


@pytest.fixture
def database(postgres_url, monkeypatch):
    """The engine of a new database, which is the store."""
    name = f"mlflow_{uuid4().hex}"
    with sqlalchemy.create_engine(postgres_url, isolation_level="AUTOCOMMIT").connect() as server:
        server.exec_driver_sql(f"CREATE DATABASE {name}")
    uri = f"{postgres_url.rpartition('/')[0]}/{name}"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    return sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool)


def test_the_life_cycle_on_postgresql(database, catalogue, monkeypatch, caplog):
    demand = catalogue.demand
    Path("project").mkdir()
    monkeypatch.chdir("project")
    with ThreadPoolExecutor(2) as pool:  # both find the database empty
        training = pool.submit(orderpoint.train, demand, model="tsb", register="spares")
        backtest = pool.submit(orderpoint.backtest, demand, test_periods=4, **QUICK)
    assert training.result().registration.champion
    assert backtest.result().run_id is not None
    assert sorted(orderpoint.compare()["name"]) == ["baseline", "baseline", "tsb", "tsb"]

    monkeypatch.chdir(Path.cwd().rename(Path.cwd().with_name("renamed")))
    plan = orderpoint.plan(demand, lead_time="2m", model=CHAMPION)
    pd.testing.assert_frame_equal(plan.table, orderpoint.plan(demand, **QUICK).table)
    assert Path("mlruns/1", plan.run_id, "artifacts/plan.csv").exists()

    monkeypatch.setattr(tracker, "_LONGEST_SILENCE_SECONDS", 2)
    with database.begin() as other_program:
        other_program.exec_driver_sql("LOCK TABLE runs")
        assert orderpoint.plan(demand, **QUICK).run_id is None
    assert caplog.text.count("This run is not tracked") == caplog.text.count("does not answer") == 1


def test_an_older_store_on_postgresql_is_left_to_its_owner(database, cli):
    make_older(database.url.render_as_string(hide_password=False))
    for job in "compare", "upgrade-store":
        said = cli(job).err
        assert "back it up, then run `mlflow db upgrade postgresql" in said
        assert database.url.password not in said
    with database.connect() as connection:
        assert connection.exec_driver_sql("TABLE alembic_version").scalar() == OLDER_REVISION
