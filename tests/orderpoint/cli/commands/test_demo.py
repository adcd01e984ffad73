import shlex
from pathlib import Path

import pytest

from orderpoint.api import demo


@pytest.fixture(autouse=True)
def _few_items(monkeypatch):
    monkeypatch.setattr(demo, "N_ITEMS", 12)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_its_commands_repeat_it_and_it_runs_again_until_a_file_is_edited(cli):
    command = ("demo", "my demo", "--seed", 3, "--language", "fr", "--no-tracking")
    result = cli(*command)
    assert result.status == 0
    assert "than your current levels" in result.out
    assert "Plan of 2026-01-01, 12 items" in result.out
    assert '<html lang="fr">' in Path("my demo/backtest/report.html").read_text("utf-8")
    assert result.out.endswith("orderpoint serve 'my demo'\n")
    written = contents("my demo")

    for name in "plan/plan.csv", "plan/plan.xlsx", "backtest/summary.csv":
        Path("my demo", name).unlink()
    lines = [shlex.split(line) for line in result.out.splitlines() if line.startswith("  orderp")]
    assert [cli(*line[1:]).status for line in lines] == [0, 0]
    assert contents("my demo") == written
    assert cli(*command).status == 0
    assert contents("my demo") == written
    assert not Path("mlflow.db").exists()

    Path("my demo/settings.toml").write_text("order_cost = 5")
    assert cli(*command).status == 2
    assert Path("my demo/settings.toml").read_text() == "order_cost = 5"


@pytest.mark.parametrize("name", ["demand.csv", "plan/plan.xlsx"])
def test_never_overwrites_a_users_file(cli, name):
    own = Path("demo", name)
    own.parent.mkdir(parents=True)
    own.write_text("mine")
    result = cli("demo", "--no-tracking")
    assert result.status == 2
    assert str(own) in result.err
    assert contents("demo") == {own: b"mine"}


@pytest.mark.parametrize("flag", [("--seed", "-1"), ("--language", "tlh")])
def test_a_bad_flag_is_refused_before_anything_is_written(cli, flag):
    result = cli("demo", "--no-tracking", *flag)
    assert result.status == 2
    assert flag[0] in result.err
    assert not Path("demo").exists()


def test_the_network_demo_ships_from_its_depots_and_its_plan_command_repeats_it(cli, monkeypatch):
    monkeypatch.setattr(demo, "N_PARTS", 2)
    monkeypatch.setitem(demo._NETWORK_REPLAY, "replan_every", "40w")
    result = cli("demo", "--network", "--no-tracking")
    assert result.status == 0
    assert "each depot and store on its own" in result.out
    transfers = Path("demo/plan/transfers.csv").read_text()
    assert transfers.startswith("part,from_store,to_store,quantity,")
    assert ",CENTRAL," in transfers
    Path("demo/plan/transfers.csv").unlink()
    (line,) = (each for each in result.out.splitlines() if each.startswith("  orderpoint plan"))
    assert cli(*shlex.split(line)[1:]).status == 0
    assert Path("demo/plan/transfers.csv").read_text() == transfers
