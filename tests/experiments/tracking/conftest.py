import socket
import subprocess
import sys
import tempfile
import time

import pytest

from orderpoint.sample import spare_parts


@pytest.fixture(autouse=True)
def _own_temporary_folder(tmp_path_factory, monkeypatch):
    """A fault leaves the worker's log there."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path_factory.mktemp("temporary")))


@pytest.fixture(scope="session")
def catalogue():
    return spare_parts(60, seed=1)


@pytest.fixture
def demand_file(catalogue):
    catalogue.demand.to_csv("demand.csv", index=False)
    return "demand.csv"


@pytest.fixture(scope="session")
def runs_in():
    """The runs of a store, oldest first, read by MLflow's own client."""
    from mlflow import MlflowClient
    from mlflow.entities import ViewType

    def read(uri, view=ViewType.ACTIVE_ONLY):
        client = MlflowClient(uri)
        if (experiment := client.get_experiment_by_name("orderpoint")) is None:
            return []
        return client.search_runs([experiment.experiment_id], "", view, order_by=["start_time"])

    return read


@pytest.fixture
def dead_port():
    """A port of this test's own, which refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def python():
    """Start a script in a fresh process, which does not outlive the test."""
    started = []

    def start(script):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen([sys.executable, "-c", script], **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session")
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.1)

    return wait
