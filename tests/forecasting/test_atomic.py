"""Each fault is tried at every rename in turn. Jobs that are to die are forked, for speed."""

import itertools
import multiprocessing
import os
import signal
import stat
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from forecasting.persistence.atomic import replace_files, staging_folder

NAMES = ["plan.csv", "plan.xlsx", "report.html"]
RENAMES = range(5)  # two files are moved aside, and three put in place
forks = pytest.mark.skipif(os.name != "posix", reason="needs fork and POSIX signals")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def write(text, names=NAMES, **options):
    with replace_files([Path("out", name) for name in names], **options) as drafts:
        for draft in drafts:
            draft.write_text(text)


def contents():
    return {path.name: path.is_file() and path.read_text() for path in Path("out").iterdir()}


def before_rename(patch, number, action):
    replace, calls = Path.replace, itertools.count()

    def interrupted(source, target):
        if next(calls) == number:
            action()
        return replace(source, target)

    patch.setattr(Path, "replace", interrupted)


def exit_code_of(job):
    process = multiprocessing.get_context("fork").Process(target=job)
    process.start()
    process.join()
    return process.exitcode


def write_and_be_stopped(stop, number):
    def job():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        before_rename(pytest.MonkeyPatch(), number, lambda: signal.raise_signal(stop))
        write("new")

    assert exit_code_of(job) == -stop


@pytest.mark.parametrize("number", RENAMES)
def test_a_rename_that_fails_brings_the_old_files_back(monkeypatch, number):
    def refuse():
        raise PermissionError("in use by another process")

    write("old")
    before_rename(monkeypatch, number, refuse)
    with pytest.raises(PermissionError):
        write("new")
    assert contents() == dict.fromkeys(NAMES, "old")


@forks
@pytest.mark.parametrize("number", RENAMES)
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_waits_for_the_last_rename(stop, number):
    write("old")
    write_and_be_stopped(signal.Signals[stop], number)
    assert contents() == dict.fromkeys(NAMES, "new")


@forks
@pytest.mark.parametrize("number", RENAMES)
def test_a_kill_never_mixes_two_runs_and_the_next_write_completes_it(number):
    write("old")
    write_and_be_stopped(signal.SIGKILL, number)
    left = {name: text for name, text in contents().items() if name in NAMES}
    assert set(left.values()) == {left["plan.csv"]}

    write("other", ["other.csv"])
    assert contents() == dict.fromkeys(NAMES, "new") | {"other.csv": "other"}


@forks
def test_half_written_drafts_of_a_killed_job_are_thrown_away():
    def job():
        with replace_files([Path("out/plan.csv")]) as (draft,):
            draft.write_text("ha")
            signal.raise_signal(signal.SIGKILL)

    write("old")
    assert exit_code_of(job) == -signal.SIGKILL
    assert len(contents()) == len(NAMES) + 1
    write("other", ["other.csv"])
    assert contents() == dict.fromkeys(NAMES, "old") | {"other.csv": "other"}


def test_the_folder_of_a_job_at_work_is_left_alone_however_old():
    with staging_folder(Path("out")) as folder:
        os.utime(folder.parent, (0, 0))
        write("new")
        assert folder.is_dir()


def test_a_folder_without_a_lock_is_removed_after_a_day():
    old, recent = Path("out/.orderpoint-staging-old"), Path("out/.orderpoint-staging-recent")
    old.mkdir(parents=True)
    recent.mkdir()
    os.utime(old, (0, 0))
    write("new")
    assert (old.exists(), recent.exists()) == (False, True)


def test_jobs_on_one_folder_take_turns(monkeypatch):
    write("old")
    with ThreadPoolExecutor(1) as pool:
        second = []

        def let_the_other_overtake():
            second.append(pool.submit(write, "second"))
            time.sleep(0.3)

        before_rename(monkeypatch, 3, let_the_other_overtake)
        write("first")
        second[0].result()
    assert contents() == dict.fromkeys(NAMES, "second")


def test_files_of_an_earlier_run_go_with_it():
    write("old")
    write("new", NAMES[:1], remove=[Path("out/plan.xlsx"), Path("out/never.csv")])
    assert contents() == {"plan.csv": "new", "report.html": "old"}


def test_drafts_lie_in_folders_with_the_usual_rights(monkeypatch):
    """On Windows, Python turns the mode 0o700 into an owner-only list, which files inherit."""
    mkdir, modes = os.mkdir, set()
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.add(mode), mkdir(path, mode)))
    write("new")
    assert modes == {0o777}


@forks
def test_a_replaced_file_keeps_its_rights_and_a_link_its_place():
    write("old")
    Path("out/plan.xlsx").chmod(0o640)
    Path("out/plan.csv").rename("elsewhere.csv")
    Path("out/plan.csv").symlink_to("../elsewhere.csv")
    write("new")
    assert stat.S_IMODE(Path("out/plan.xlsx").stat().st_mode) == 0o640
    assert Path("elsewhere.csv").read_text() == "new"
