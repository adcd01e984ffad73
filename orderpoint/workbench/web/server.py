"""The application, and the socket that it is served on."""

import errno
import ipaddress
import socket
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

import uvicorn
from fastapi import FastAPI

from forecasting.errors import InputError
from orderpoint.workbench.session import Session
from orderpoint.workbench.web import actions, downloads, failures, pages
from orderpoint.workbench.web.security import Gate

USUAL_PORT = 8765

_SWITCH_SECONDS = 0.0005


@dataclass(frozen=True)
class Listening:
    """Where and for whom. These never come from the folder, which others may write to."""

    host: str = "127.0.0.1"
    port: int | None = None
    public_url: str | None = None
    user_header: str | None = None
    upload_bytes: int = 200 * 2**20

    def __post_init__(self) -> None:
        url = urlsplit(self.public_url or "http://localhost")
        if url.scheme not in ("http", "https") or not url.hostname or url.username or url.query:
            raise InputError("--public-url is an address like https://stock.example.com/")
        if self.public_url is None and not _is_loopback(self.host):
            raise InputError(
                f"--host {self.host} lets other machines connect. Give the address that they will "
                "open too, as --public-url http://NAME:PORT/"
            )


class Workbench:
    """A project's server. It listens from the start, and answers once `run` is called."""

    def __init__(self, folder: Path, listening: Listening, **settings: object) -> None:
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Give the folder that holds your exports.")
        with ExitStack() as stack:
            self.session = Session(folder, **settings)
            stack.callback(self.session.close)
            self._socket = stack.enter_context(_listen(listening))
            self.port = port = self._socket.getsockname()[1]
            token = self.session.project.token()
            host = f"[{listening.host}]" if ":" in listening.host else listening.host
            base = listening.public_url or f"http://{host}:{port}"
            self.address = f"{base.rstrip('/')}/?token={token}"
            gate = Gate(token, f"orderpoint_{port}", base, listening.user_header)
            app = _application(self.session, gate, listening.upload_bytes)
            # No log of requests, whose addresses may hold the token.
            config = uvicorn.Config(
                app,
                log_level="warning",
                access_log=False,
                server_header=False,
                proxy_headers=False,
                ws="none",
                timeout_graceful_shutdown=5,
            )
            self._server = uvicorn.Server(config)
            self.session.start()
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

    def run(self) -> None:
        """Until Ctrl-C, or `stop`."""
        # A page gives up the interpreter at every call into Arrow or SQLite, and by default would
        # wait 5 ms each time for a plan that is being made to hand it back.
        usual = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_SECONDS)
        try:
            self._server.run([self._socket])
        finally:
            sys.setswitchinterval(usual)

    def stop(self) -> None:
        self._server.should_exit = True


def _application(session: Session, gate: Gate, upload_bytes: int) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.session, app.state.gate, app.state.upload_bytes = session, gate, upload_bytes
    for module in (pages, actions, downloads):
        app.include_router(module.router)
    failures.handle(app)
    app.middleware("http")(gate.guard)
    return app


def _listen(listening: Listening) -> socket.socket:
    family = socket.AF_INET6 if ":" in listening.host else socket.AF_INET
    port = USUAL_PORT if listening.port is None else listening.port
    try:
        return socket.create_server((listening.host, port), family=family)
    except OSError as error:
        if listening.port is None and error.errno == errno.EADDRINUSE:
            return socket.create_server((listening.host, 0), family=family)
        raise InputError(
            f"Port {port} of {listening.host} cannot be used ({error.strerror}). Choose another."
        ) from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
