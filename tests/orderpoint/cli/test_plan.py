from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import orderpoint

DEMAND = "item,date,quantity\n" + "".join(
    f"{item},2023-{month:02}-01,{quantity}\n"
    for item, history in {"0017": [3, 0, 5, 0], "17": [9, 8, 12, 7], "NA": [0, 0, 1, 0]}.items()
    for month, quantity in enumerate(history * 3, 1)
)
CONTRACT = """item class pattern model policy service_level lead_time_days demand_mean demand_std
qr_safety_stock reorder_point lot_size rt_safety_stock order_up_to expected_fill_rate order_quantity
notes"""


@pytest.fixture
def plan(cli):
    Path("demand.csv").write_text(DEMAND)
    return lambda *flags: cli("plan", "demand.csv", "--no-tracking", *flags)


def read(path):
    return pd.read_csv(path, dtype={"item": str}, keep_default_na=False)


def test_a_plan_has_the_promised_columns_and_keeps_codes_apart(plan):
    done = plan("--lead-time", "2m")
    table = read("out/plan.csv")
    assert done.status == 0
    assert set(CONTRACT.split()) <= set(table)
    assert sorted(table["item"]) == ["0017", "17", "NA"]
    assert "3 items" in done.out
    assert "No on_hand is given" in done.err


def test_python_gives_the_same_plan_as_the_command_line(plan):
    plan("--lead-time", "45d", "--fill-rate", "0.9")
    table = orderpoint.plan(
        read("demand.csv"), lead_time="45d", fill_rate=0.9, tracking=False
    ).table
    numbers = table.select_dtypes("number")
    assert read("out/plan.csv")[list(numbers)].to_numpy() == pytest.approx(numbers, abs=1e-6)


def test_the_same_seed_gives_the_same_file(plan):
    for out in ("a", "b"):
        plan("--lead-time", "2m", "--model", "bootstrap", "--seed", "4", "--out", out)
    assert Path("a/plan.csv").read_bytes() == Path("b/plan.csv").read_bytes()


@pytest.mark.parametrize(
    ("flags", "items", "named"),
    [
        ([], None, "--lead-time"),
        (["--lead-time", "90"], None, "needs a unit"),
        (["--lead-time=-3d"], None, "negative"),
        (["--lead-time", "900y"], None, "30 years"),
        (["--lead-time", "1m", "--service-level", "1"], None, "--service-level"),
        (["--lead-time", "1m", "--service-level", "nan"], None, "--service-level"),
        (["--lead-time", "1m", "--review-period", "0d"], None, "--review-period"),
        (["--lead-time", "1m", "--fill-rate", "0.9", "--budget", "5"], None, "only one"),
        (["--lead-time", "1m", "--model", "crystal-ball"], None, "crystal-ball"),
        (["--lead-time", "1m", "--routes"], None, "[routes]"),
        ([], "item,lead_time_days\n17,-4\n", "lead_time_days"),
        ([], "item,lead_time_days\n17,soon\n", "soon"),
        ([], "item,lead_time_days,service_level\n17,4,1\n", "service_level"),
    ],
)
def test_bad_input_exits_2_and_is_named(plan, flags, items, named):
    if items:
        Path("items.csv").write_text(items)
        flags = ["--items", "items.csv"]
    done = plan(*flags)
    assert (done.status, named in done.err) == (2, True), done.err
    assert not Path("out").exists()


def test_forecast_gives_the_baselines_closed_form(cli):
    Path("demand.csv").write_text(DEMAND)
    flags = ["--model", "moments", "--horizon", "3,1y,0.5", "--quantiles", "0.5,0.975"]
    assert cli("forecast", "demand.csv", *flags, "--out", "f.csv").status == 0
    table = read("f.csv").query("item == '17'")
    horizon, deviation = np.array([3, 12, 0.5]), np.std([9, 8, 12, 7] * 3, ddof=1)
    assert list(table) == ["item", "horizon", "mean", "std", "q0.5", "q0.975"]
    assert table["mean"].tolist() == (9 * horizon).tolist()
    expected = np.ceil(9 * horizon + 1.959964 * deviation * np.sqrt(horizon))
    assert table["q0.975"].tolist() == expected.tolist()


def test_a_backtest_writes_the_promised_frontier(cli):
    Path("demand.csv").write_text(DEMAND)
    flags = ["--lead-time", "1m", "--models", "moments,tsb", "--no-tracking", "--out", "past"]
    done = cli("backtest", "demand.csv", *flags)
    frontier = read("past/frontier.csv")
    columns = {"model", "policy", "target", "cycle_service", "fill_rate", "value_fill_rate"}
    assert columns | {"stock_value"} <= set(frontier)
    assert frontier["model"].unique().tolist() == ["moments", "tsb"]
    assert "textbook rule" in done.out


def six_years(total, cv):
    """Whole yearly issues with this sum, and as near as can be this variation."""
    first = np.array(list(combinations_with_replacement(range(total // 3 + 1), 5)))
    years = np.column_stack([first, total - first.sum(axis=1)])
    years = years[years[:, -1] >= 0]
    return years[np.abs(years.std(axis=1, ddof=1) / (total / 6) - cv).argmin()]


def test_the_levels_printed_in_a_study_of_instrument_spares(cli, shared):
    study = pd.read_csv(shared / "cases" / "instrument_spares.csv", index_col="item")
    years = [
        six_years(*item) for item in study[["issues_in_6_years", "cv"]].itertuples(index=False)
    ]
    pd.DataFrame(years, study.index, range(2018, 2024)).to_csv("demand.csv")
    study["service_level"].to_csv("items.csv")
    Path("study.toml").write_text('[routes]\na = "1y"\nb = "1.65y"\nc = "2.24y"\n')
    flags = "--model moments --method textbook --review-period 2y --lead-time 1y --routes"
    files = "demand.csv --items items.csv --config study.toml --no-tracking"
    assert cli("plan", *files.split(), *flags.split()).status == 0
    ours = pd.read_csv("out/routes.csv").pivot(index="item", columns="route")
    ours.columns = [f"{figure}_{route}" for figure, route in ours.columns]
    printed = study.loc[:, "qr_safety_stock_a":]
    gaps = (ours[list(printed)] - printed).stack().dropna().abs()
    assert (len(gaps), gaps.max()) == (717, 1)
    assert (gaps == 0).sum() >= 675


def test_a_file_of_an_earlier_plan_is_kept_and_pointed_out(plan):
    assert "not part of" not in plan("--lead-time", "2m", "--budget", "100").err
    assert "purchases.csv is not part of this plan" in plan("--lead-time", "2m").err
    assert Path("out/purchases.csv").exists()
