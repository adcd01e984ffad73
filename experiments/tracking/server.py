"""MLflow's own server on a store, for this machine only."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from tempfile import TemporaryFile

from experiments.tracking.calls import Calls
from experiments.tracking.credentials import secrets_of, without_secrets
from experiments.tracking.messages import TrackingError
from experiments.tracking.process import mlflow_environment, stop_idle_workers, unwinding_on_sigterm
from experiments.tracking.store import Store, TrackingSettings
from experiments.tracking.tracker import Tracker
from experiments.tracking.view import runs_page
from forecasting.errors import InputError

Server = subprocess.Popen[bytes]

LOOPBACK = "127.0.0.1"
_USUAL_PORT = 5000
_POLL_SECONDS = 0.2
_STOP_SECONDS = 10


@contextmanager
def open_ui(settings: TrackingSettings, port: int | None) -> Iterator[tuple[str, Server | None]]:
    """Give the address of the page with the runs, and the server if one had to be started."""
    store = Store.of(settings)
    store.check_exists()
    port = None if store.is_server else free_port(port)
    with Tracker(settings) as tracker:
        experiment = tracker.ask(Calls.experiment)
    stop_idle_workers()
    if port is None:
        yield runs_page(str(store).replace("***@", ""), experiment), None
        return
    with unwinding_on_sigterm(), mlflow_server(store, port) as server:
        yield runs_page(f"http://{LOOPBACK}:{port}", experiment), server


def free_port(wanted: int | None = None) -> int:
    """The port that is wanted; without one, MLflow's usual port, or else any."""
    for port in [_USUAL_PORT, 0] if wanted is None else [wanted]:
        with suppress(OSError), socket.create_server((LOOPBACK, port)) as probe:
            return probe.getsockname()[1]
    raise InputError(f"port {wanted} is not free: choose another --port, or leave it out")


@contextmanager
def mlflow_server(store: Store, port: int) -> Iterator[Server]:
    """Give the server once it answers, and stop it at the end."""
    environment = {
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # many processes, of no use here
        "MLFLOW_ENABLE_AI_GATEWAY": "false",
        **mlflow_environment(),
        "MLFLOW_BACKEND_STORE_URI": store.uri,  # on a command line, all users would see a password
    }
    command = ["mlflow", "server", "--host", LOOPBACK, "--port", str(port), "--workers", "1"]
    with TemporaryFile() as log:
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", *command],
            cwd=store.file and store.file.parent,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            while not _answers(port):
                if server.poll() is not None:
                    log.seek(0)
                    last_line = log.read().decode(errors="replace").strip().rpartition("\n")[2]
                    reason = without_secrets(last_line, secrets_of(store.uri, environment))
                    raise TrackingError(f"MLflow's server stopped: {reason}")
                time.sleep(_POLL_SECONDS)
            yield server
        finally:
            _stop(server)


def _answers(port: int) -> bool:
    with suppress(OSError, HTTPException), closing(HTTPConnection(LOOPBACK, port, 5)) as connection:
        connection.request("GET", "/health")
        return connection.getresponse().status == 200
    return False


def _stop(server: Server) -> None:
    """Stop it with the processes that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(server.pid)], capture_output=True)
        return
    with suppress(ProcessLookupError, subprocess.TimeoutExpired):
        os.killpg(server.pid, signal.SIGTERM)
        server.wait(_STOP_SECONDS)
