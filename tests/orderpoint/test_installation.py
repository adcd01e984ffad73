import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
MAIN = "from orderpoint.cli.main import main; main()"


def python(*arguments):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def write(path, text=""):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(text)


@pytest.mark.parametrize("own", ["forecasting.py", "policies.py", "experiments/__init__.py"])
def test_a_users_module_that_hides_a_package_is_named(own):
    write(own, "raise SystemExit('it must not be run')")
    last_line = python("-c", "import orderpoint").stderr.splitlines()[-1]
    assert last_line.startswith(f"ImportError: {Path(Path(own).parts[0]).resolve()} hides")


def test_so_is_the_running_script_itself():
    write("forecasting.py", "import orderpoint")
    assert "Rename it, for example to my_forecasting.py" in python("forecasting.py").stderr


def test_the_command_says_so_without_a_traceback():
    write("policies.py")
    write("orderpoint", MAIN)
    run = python("orderpoint", "--version")
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "policies.py hides" in run.stderr


def test_a_plain_folder_of_that_name_does_no_harm():
    write("experiments/first_try.py")
    assert python("-c", "import orderpoint; orderpoint.Note").stderr == ""


@pytest.mark.parametrize(
    ("fault", "remedy"),
    [
        ("Library not loaded: @rpath/libomp.dylib", "brew install libomp"),
        ("libgomp.so.1: cannot open shared object file", "apt install libgomp1"),
    ],
)
def test_lightgbm_without_openmp_names_what_to_install(cli, monkeypatch, fault, remedy):
    write("broken/lightgbm.py", f"raise OSError({fault!r})")
    write("demand.csv", "item,date,quantity\nA,2020-01-01,1\nA,2020-02-01,2\n")
    monkeypatch.syspath_prepend("broken")
    for name in "lightgbm", "forecasting.learning.trees", "forecasting.models.boosted":
        monkeypatch.delitem(sys.modules, name, raising=False)
    run = cli("forecast", "demand.csv", "--model", "lightgbm")
    assert run.status == 1
    assert remedy in run.err


@pytest.mark.parametrize(
    ("arguments", "too_slow"),
    [
        (["--help"], {"numpy", "pydantic"}),
        (["plan", "--help"], {"pandas", "pyarrow", "scipy", "sklearn", "mlflow"}),
    ],
)
def test_help_loads_no_heavy_library(arguments, too_slow):
    run = python("-X", "importtime", "-c", MAIN, *arguments)
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & too_slow
