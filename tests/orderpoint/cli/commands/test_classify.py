from pathlib import Path

import pandas as pd
import pytest
from matplotlib.image import imread


def write_demand(**histories):
    rows = [
        f"{item},2025-{month:02}-01,{quantity}"
        for item, history in histories.items()
        for month, quantity in enumerate(history, 1)
    ]
    Path("demand.csv").write_text("\n".join(["item,date,quantity", *rows]))


def test_it_prints_the_grid_and_writes_the_table_and_pictures(cli):
    write_demand(seal=[10, 10, 10, 10], valve=[3, 0, 0, 0])
    Path("items.csv").write_text("item,unit_cost,on_hand\nseal,1,30\nvalve,500,2\n")
    result = cli(
        "classify", "demand.csv", "--items", "items.csv", "--dead-after", "3m", "--out", "o"
    )
    assert "AZ 1 97.4% 1 1,000 1,000" in " ".join(result.out.split())
    table = pd.read_csv("o/classes.csv")
    assert table[["item", "class", "turnover", "dead_stock"]].to_numpy().tolist() == [
        ["valve", "AZ", 4.5, 2],
        ["seal", "CX", 4, 0],
    ]
    assert all(imread(f"o/{name}.png").std() > 0.05 for name in ("pareto", "abc_xyz"))


def test_flags_beat_the_settings_file(cli):
    write_demand(seal=[10, 12, 10, 12])
    Path("settings.toml").write_text("xyz_cuts = [0.01, 0.02]")
    command = "classify", "demand.csv", "--config", "settings.toml"
    assert "AZ 1" in " ".join(cli(*command).out.split())
    assert "AY 1" in " ".join(cli(*command, "--xyz-cuts", "0.01,1").out.split())


@pytest.mark.filterwarnings("error")
def test_a_catalogue_with_no_demand_is_still_drawn(cli):
    write_demand(seal=[0, 0, 0, 0])
    assert cli("classify", "demand.csv", "--out", "o").status == 0
    assert pd.read_csv("o/classes.csv")["class"].tolist() == ["CZ"]


@pytest.mark.parametrize("flag", ["--abc-cuts=0.9,0.5", "--abc-by=size", "--xyz-period=1d"])
def test_a_bad_setting_writes_nothing(cli, flag):
    write_demand(seal=[1, 2, 3, 4])
    assert cli("classify", "demand.csv", flag, "--out", "o").status == 2
    assert not Path("o").exists()
