"""The way back to the job: replies, notices, and heartbeats while a call makes progress."""

import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Lock, Thread
from typing import BinaryIO

from experiments.tracking.messages import Heartbeat, Notice

_BEAT_SECONDS = 0.5


class Channel:
    """Transfers time out by themselves when the other side falls silent, however long they are.

    A database driver may wait for ever, so heartbeats stop while one is being waited for.
    """

    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe, self._lock = pipe, Lock()
        self._in_database_since: float | None = None

    def send(self, message: object) -> None:
        with self._lock:
            pickle.dump(message, self._pipe)
            self._pipe.flush()

    def notify(self, text: str) -> None:
        self.send(Notice(text))

    def watch_databases(self) -> None:
        from sqlalchemy import Engine, Pool, event

        event.listen(Engine, "do_connect", self._enter_database)
        event.listen(Pool, "checkout", self._enter_database)
        event.listen(Pool, "checkin", self._leave_database)

    @contextmanager
    def heartbeats(self) -> Iterator[None]:
        self._leave_database()
        done = Event()
        thread = Thread(target=self._beat, args=[done], daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _beat(self, done: Event) -> None:
        with suppress(OSError):  # the job has gone
            while not done.wait(_BEAT_SECONDS):
                since = self._in_database_since
                if since is None or time.monotonic() - since < _BEAT_SECONDS:
                    self.send(Heartbeat())

    def _enter_database(self, *_: object) -> None:
        self._in_database_since = time.monotonic()

    def _leave_database(self, *_: object) -> None:
        self._in_database_since = None
