"""Files that are replaced together or not at all, and working folders that clear up after a kill.

Every package writes through this module, which is why it lies in the lowest one.
"""

import os
import random
import shutil
import signal
import socket
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import current_thread, main_thread
from uuid import uuid4

from filelock import FileLock

_PREFIX = ".orderpoint-staging-"
# Some network drives keep each machine's locks apart, so only this machine's are believed.
_LOCAL_PREFIX = f"{_PREFIX}{zlib.crc32(socket.gethostname().encode()):08x}-"
_LOCK, _WORK, _READY, _REPLACED = "lock", "work", "ready", "replaced"
_ABANDONED_AFTER_SECONDS = 24 * 3600
_LONGEST_WAIT_SECONDS = 10
_STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]


@contextmanager
def replace_files(targets: Sequence[Path], remove: Iterable[Path] = ()) -> Iterator[list[Path]]:
    """Give a draft's path for each target, and put the drafts in place together at the end.

    If the block fails, or one file cannot be replaced, every target stays as it was. Ctrl-C and
    SIGTERM wait for the last rename, and jobs that share a folder take turns. A kill between two
    renames can leave files missing, but never the first, nor files of two runs; the next write to
    the folder puts the rest in place.

    Args:
        remove: Files of an earlier run, beside the targets, which this run does not write.
    """
    targets = [target.resolve() for target in targets]
    stale = [path.parent.resolve() / path.name for path in remove]
    with ExitStack() as stack:
        parents = dict.fromkeys(path.parent for path in [*targets, *stale])
        work = {parent: stack.enter_context(staging_folder(parent)) for parent in parents}
        drafts = [work[target.parent] / target.name for target in targets]
        yield drafts
        for draft, target in zip(drafts, targets, strict=True):
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        with _signals_deferred(), stack.pop_all():
            ready = {parent: _wait_for_turn(work[parent].parent) for parent in sorted(work)}
            _swap(targets, stale, ready)


@contextmanager
def staging_folder(parent: Path, *, private: bool = False) -> Iterator[Path]:
    """An empty folder within `parent`, removed at the end. Those of killed jobs are removed first.

    Unless it is `private`, it has the access rights of any new folder there. One made by `tempfile`
    is for its owner only, and on Windows a file keeps such rights when it is moved out.
    """
    parent.mkdir(parents=True, exist_ok=True)
    _clear_abandoned(parent)
    staging = parent / f"{_LOCAL_PREFIX}{uuid4().hex[:12]}"
    with ExitStack() as stack:
        stack.callback(shutil.rmtree, staging, ignore_errors=True)
        staging.mkdir(0o700 if private else 0o777)
        with suppress(OSError, NotImplementedError):  # not every file system has locks
            stack.enter_context(FileLock(staging / _LOCK))
        stack.callback(_withdraw, staging)
        (staging / _REPLACED).mkdir()
        (staging / _WORK).mkdir()
        yield staging / _WORK


def is_staging(path: Path) -> bool:
    """Whether this is a working folder of this module's, and so none of the user's files."""
    return path.name.startswith(_PREFIX)


def _wait_for_turn(staging: Path) -> Path:
    """Announce that the drafts are whole, at a moment when no other job in the folder has."""
    work, ready = staging / _WORK, staging / _READY
    deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
    while True:
        _clear_abandoned(staging.parent)
        work.rename(ready)
        others = (other for other in _staging_folders(staging.parent) if other != staging)
        # os.path.exists is False for another user's private folder, where Path.exists raises.
        busy = any(os.path.exists(other / _READY) for other in others)  # noqa: PTH110
        if not busy or time.monotonic() > deadline:
            return ready
        ready.rename(work)
        time.sleep(random.uniform(0.01, 0.05))


def _withdraw(staging: Path) -> None:
    """Drafts that could not be put in place must not be taken for those of a killed job."""
    with suppress(OSError):
        (staging / _READY).rename(staging / _WORK)


def _swap(targets: Sequence[Path], stale: Sequence[Path], ready: Mapping[Path, Path]) -> None:
    """Take the old files away before any new one appears. After an error, undo each step.

    Args:
        ready: For each folder, the one that holds its drafts.
    """
    replaced = {parent: drafts.with_name(_REPLACED) for parent, drafts in ready.items()}
    with ExitStack() as undo:
        for target in [*targets[1:], *stale]:
            if target.exists():
                aside = target.replace(replaced[target.parent] / target.name)
                undo.callback(aside.replace, target)
        for target in targets:
            draft = ready[target.parent] / target.name
            backup = _back_up(target, replaced[target.parent]) if target.exists() else None
            draft.replace(target)
            if backup is None:
                undo.callback(target.replace, draft)
            else:
                undo.callback(backup.replace, target)
        undo.pop_all()


def _back_up(target: Path, folder: Path) -> Path:
    backup = folder / uuid4().hex
    try:
        backup.hardlink_to(target)
    except OSError:  # FAT and some network drives have no links
        shutil.copy2(target, backup)
    return backup


def _staging_folders(parent: Path) -> list[Path]:
    return list(parent.glob(f"{_PREFIX}*"))


def _clear_abandoned(parent: Path) -> None:
    """Remove the folders of killed jobs, after putting in place what they had begun to."""
    for staging in _staging_folders(parent):
        with suppress(OSError, NotImplementedError):  # a lock that is held raises TimeoutError
            # A job locks its folder before it makes either of these.
            was_locked = (staging / _WORK).exists() or (staging / _READY).exists()
            if was_locked and staging.name.startswith(_LOCAL_PREFIX):
                with FileLock(staging / _LOCK, timeout=0):
                    if _is_own(staging):
                        targets = [parent / draft.name for draft in staging.glob(f"{_READY}/*")]
                        _swap(targets, [], {parent: staging / _READY})
                    _withdraw(staging)
            elif time.time() - staging.stat().st_mtime < _ABANDONED_AFTER_SECONDS:
                continue
            shutil.rmtree(staging)


def _is_own(path: Path) -> bool:
    """In a folder that all can write to, another user's drafts must not replace this user's."""
    return not hasattr(os, "getuid") or path.lstat().st_uid == os.getuid()


@contextmanager
def _signals_deferred() -> Iterator[None]:
    if current_thread() is not main_thread():
        yield
        return
    received: list[int] = []
    # A handler that was not set from Python shows as None, and could not be put back.
    handlers = {each: old for each in _STOP_SIGNALS if (old := signal.getsignal(each)) is not None}
    try:
        for each in handlers:
            signal.signal(each, lambda number, frame: received.append(number))
        yield
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler)
        for number in received:
            signal.raise_signal(number)
