"""How long a server is waited for: briefly when it is silent, patiently when it says it is busy.

MLflow's defaults would wait for a dead server for many minutes. A user's own settings still win.
"""

import logging
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import mlflow
from mlflow.environment_variables import (
    MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR,
    MLFLOW_HTTP_REQUEST_MAX_RETRIES,
)
from mlflow.exceptions import MlflowException
from requests.adapters import HTTPAdapter

T = TypeVar("T")

_TIMEOUT, _RETRIES = "MLFLOW_HTTP_REQUEST_TIMEOUT", "MLFLOW_HTTP_REQUEST_MAX_RETRIES"
# After 408, 429, 500, 502, 503 or 504, MLflow then waits 0, 2, 4, 8 and 16 s, or as it is told.
DEFAULTS = {_RETRIES: "5", "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1"}
_LONGEST_RETRY_AFTER_SECONDS = 60

_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Limits:
    """The seconds of silence that end a request, and the retries when it gets no answer at all."""

    timeout: int
    connect_retries: int
    read_retries: int


FIRST_CONTACT = Limits(timeout=5, connect_retries=0, read_retries=0)
REQUEST = Limits(timeout=10, connect_retries=3, read_retries=1)
# A server answers an upload only when it has passed the file on to its own storage.
TRANSFER = Limits(timeout=120, connect_retries=3, read_retries=1)


class HttpPolicy:
    """MLflow has one count of retries for every kind of failure, so its adapter's are set here."""

    def __init__(self) -> None:
        self._limits = REQUEST
        self._users_own: Mapping[str, str] = {}
        send = HTTPAdapter.send

        def send_within_limits(adapter: HTTPAdapter, *arguments: Any, **keywords: Any) -> Any:
            if type(adapter).__module__.startswith("mlflow.") and _RETRIES not in self._users_own:
                retry = adapter.max_retries
                retry.connect, retry.other = self._limits.connect_retries, 0
                if retry.read is not False:  # MLflow forbids repeating some requests
                    retry.read = self._limits.read_retries
                retry.retry_after_max = _LONGEST_RETRY_AFTER_SECONDS
            return send(adapter, *arguments, **keywords)

        HTTPAdapter.send = send_within_limits  # type: ignore[assignment, method-assign]

    def begin_job(self, environment: Mapping[str, str]) -> None:
        self._users_own = environment
        self._apply(REQUEST)

    @contextmanager
    def limits(self, limits: Limits) -> Iterator[None]:
        before = self._limits
        self._apply(limits)
        try:
            yield
        finally:
            self._apply(before)

    def _apply(self, limits: Limits) -> None:
        self._limits = limits
        os.environ[_TIMEOUT] = self._users_own.get(_TIMEOUT, str(limits.timeout))


def create_once(create: Callable[[], T], find: Callable[[], T | None]) -> T:
    """Retry a request that makes something, unless `find` shows that it was made after all.

    MLflow never repeats one after a 5xx status, since the server may have carried it out.
    """
    is_server = mlflow.get_tracking_uri().startswith(("http://", "https://"))
    for attempt in range(MLFLOW_HTTP_REQUEST_MAX_RETRIES.get() if is_server else 0):
        try:
            return create()
        except MlflowException as error:
            if error.get_http_status_code() < 500:
                raise
            _logger.warning("Trying again after: %s", error)
        time.sleep(attempt and MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR.get() * 2**attempt)
        if (found := find()) is not None:
            return found
    return create()
