"""Outputs that are written whole or not at all, and never over an input."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from glob import glob
from pathlib import Path

from forecasting.errors import InputError

Target = str | os.PathLike[str]

_STAGING_PREFIX = ".orderpoint-staging-"
_ABANDONED_AFTER_SECONDS = 24 * 3600


def check_outputs(*targets: Target, inputs: Iterable[object] = ()) -> None:
    """Refuse, before any long work, files that could not or must not be written.

    `inputs` are the job's sources as the user gave them; what is not a path is passed over.
    """
    sources = list(_paths(inputs))
    for target in map(Path, targets):
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give the name of a file to write.")
        if _is_stream(target):
            continue
        for source in sources:
            _refuse_input(target, source)
        folder = next(parent for parent in target.resolve().parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"{target} cannot be written: {folder} is a file, not a folder.")
        if not os.access(folder, os.W_OK):
            raise InputError(f"{target} cannot be written: {folder} is read-only.")
        _refuse_locked(target)


@contextmanager
def output_files(*targets: Target, inputs: Iterable[object] = ()) -> Iterator[list[Path]]:
    """Give one temporary path for each target, and put them in place together at the end.

    If the block fails, or one file cannot be replaced, every target stays as it was::

        with output_files(out / "plan.csv", out / "plan.xlsx", inputs=[demand]) as (csv, xlsx):
            write_csv(table, csv)
            write_workbook(table, xlsx)
    """
    check_outputs(*targets, inputs=inputs)
    paths = [Path(target) for target in targets]
    with ExitStack() as stack:
        staged = {
            path: stack.enter_context(_staging_folder(path.resolve().parent)) / path.name
            for path in paths
            if not _is_stream(path)
        }
        try:
            yield [staged.get(path, path) for path in paths]
            _put_in_place({path.resolve(): draft for path, draft in staged.items()})
        except OSError as error:
            if not staged or error.strerror is None:
                raise
            names = ", ".join(map(str, staged))
            raise OSError(
                error.errno, f"{error.strerror}. Nothing was changed in {names}"
            ) from error


def _paths(sources: Iterable[object]) -> Iterator[Path]:
    for source in sources:
        if isinstance(source, list | tuple):
            yield from _paths(source)
        elif isinstance(source, str | os.PathLike):
            name = os.fspath(source)
            spellings = (name, name.rpartition("#")[0], *glob(name))  # noqa: PTH207 - book.xlsx#Sheet, *.csv
            yield from (Path(found) for found in spellings if found and Path(found).exists())


def _is_stream(target: Path) -> bool:
    """Whether this is - for standard output, a pipe or a device, which cannot be replaced."""
    special = str(target) == "-" or target.parent == Path("/dev")
    return special or (target.exists() and not target.is_file())


def _refuse_input(target: Path, source: Path) -> None:
    if target.exists() and target.samefile(source):
        raise InputError(f"{target} is an input and would be overwritten. Choose another --out.")
    if source.is_dir() and target.resolve().is_relative_to(source.resolve()):
        raise InputError(
            f"{target} would be read as input next time, with the rest of the folder {source}. "
            "Choose another --out."
        )


def _refuse_locked(target: Path) -> None:
    try:
        target.open("r+b").close()
    except FileNotFoundError:
        return
    except PermissionError:
        raise InputError(
            f"{target} is read-only or open in another program, such as Excel. "
            "Close it, or choose another --out."
        ) from None


@contextmanager
def _staging_folder(parent: Path) -> Iterator[Path]:
    """A folder beside the target, since a rename is atomic only within one file system."""
    parent.mkdir(parents=True, exist_ok=True)
    for left_by_a_kill in parent.glob(f"{_STAGING_PREFIX}*"):
        with suppress(OSError):
            if time.time() - left_by_a_kill.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(left_by_a_kill)
    with tempfile.TemporaryDirectory(
        prefix=_STAGING_PREFIX, dir=parent, ignore_cleanup_errors=True
    ) as folder:
        yield Path(folder)


def _put_in_place(drafts: dict[Path, Path]) -> None:
    """Do all that is slow or may fail first, so that only the renames are left."""
    backups = {}
    for target, draft in drafts.items():
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            _refuse_locked(target)
            shutil.copymode(target, draft)
            backups[target] = _back_up(target, draft.with_name(f"{draft.name}.previous"))
    replaced = []
    try:
        for target, draft in drafts.items():
            draft.replace(target)
            replaced.append(target)
    except BaseException:
        for target in replaced:
            if target in backups:
                backups[target].replace(target)
            else:
                target.unlink()
        raise


def _back_up(target: Path, backup: Path) -> Path:
    try:
        backup.hardlink_to(target)
    except OSError:  # FAT and some network drives have no links
        shutil.copy2(target, backup)
    return backup
