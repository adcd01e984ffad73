import errno
import subprocess
import sys
from pathlib import Path

import pytest

from forecasting.errors import InputError
from orderpoint.writing.atomic import check_outputs, output_files

TARGETS = (Path("out/plan.csv"), Path("out/plan.xlsx"))


def write(text, fault=None):
    with output_files(*TARGETS) as drafts:
        for draft in drafts:
            draft.write_text(text)
        if fault:
            raise fault


def contents():
    return {path.name: path.read_text() for path in Path("out").iterdir()}


def test_files_are_replaced_together_and_nothing_else_is_left():
    write("old")
    write("new")
    assert contents() == {"plan.csv": "new", "plan.xlsx": "new"}


def test_a_full_disk_leaves_the_previous_files():
    write("old")
    with pytest.raises(OSError, match="Nothing was changed"):
        write("new", OSError(errno.ENOSPC, "No space left on device"))
    assert contents() == {"plan.csv": "old", "plan.xlsx": "old"}


def test_a_file_locked_at_the_last_moment_brings_the_others_back(monkeypatch):
    write("old")
    replace = Path.replace

    def unless_locked(draft, target):
        if target.suffix == ".xlsx":
            raise PermissionError(errno.EACCES, "In use by another process")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", unless_locked)
    with pytest.raises(OSError, match="In use"):
        write("new")
    assert contents() == {"plan.csv": "old", "plan.xlsx": "old"}


def test_a_kill_leaves_the_previous_files():
    write("old")
    script = (
        "import os\nfrom orderpoint.writing.atomic import output_files\n"
        "with output_files('out/plan.csv') as (draft,):\n  draft.write_text('ha'); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert TARGETS[0].read_text() == "old"


@pytest.mark.parametrize(
    "source",
    ["out/plan.csv", ["x.csv", "out/../out/plan.csv"], "out", "out/*.csv", "out/plan.csv#A"],
)
def test_an_input_is_never_a_target(source):
    write("old")
    with pytest.raises(InputError, match="input"):
        check_outputs(*TARGETS, inputs=[None, source])


def test_a_folder_is_no_file_and_a_file_no_folder():
    write("old")
    with pytest.raises(InputError, match="is a folder"):
        check_outputs("out")
    with pytest.raises(InputError, match="not a folder"):
        check_outputs("out/plan.csv/plan.csv")
