import json
from pathlib import Path

import pytest

COTTON = (
    "--demand 1200:.17,1250:.08,1280:.22,1300:.15,1350:.19,1400:.09,1450:.10 "
    "--lead-time 5d:.12,6d:.15,7d:.18,8d:.27,9d:.13,10d:.15"
)
COTTON_DAYS = (
    "--replay 1300,1200,1350,1300,1200,1400,1280,1350,1200,1350,1400,1350,1280,1250,1200,1280,"
    "1200,1250,1280,1300 --on-hand 25000 --reorder-point 6000 --lot-size 15000 --lead-time 7d"
)
COIN = "--demand 0:0.5,1:0.5 --lead-time 1d"
COSTS = "--order-cost 20 --holding-cost-per-year 100"


@pytest.fixture
def simulate(cli):
    def run(flags):
        result = cli("simulate", *flags.split(), "--json")
        assert result.status == 0, result.err
        answer = json.loads(result.out)
        return answer | {(row["rule"], row["figure"]): row for row in answer.get("figures", [])}

    return run


def test_cotton_lead_time_demand(simulate):
    table = simulate(COTTON)["lead_time_demand"]
    assert [round(row["exact"], 2) for row in table] == [9928.48, 2046.04, 12980, 13180, 13440]
    assert [round(row["normal"]) for row in table[2:]] == [12551, 13294, 14688]


def test_cotton_replay(cli, simulate):
    days = {row["period"]: row for row in simulate(COTTON_DAYS)["trace"]}
    assert (days[15]["on_hand"], days[16]["ordered"], days[20]["short"]) == (5590, 15000, 720)
    shown = cli("simulate", *COTTON_DAYS.split())
    assert "Period 15 closes at 5590 and triggers an order" in shown.err
    assert "97.20%" in shown.out


def test_figures_of_a_coin_toss(simulate):
    answer = simulate(f"{COIN} --order-up-to 1 {COSTS}")
    exact = {"cycle_service": 0.75, "fill_rate": 0.5, "cost_per_year": 20 * 365 / 2 + 100 / 4}
    for figure, value in exact.items():
        assert answer["given", figure]["value"] == pytest.approx(value, rel=0.01)
        assert answer["given", figure]["low"] < answer["given", figure]["high"]


def test_lost_sales(simulate):
    # The one unit is away for a day after each sale: in stock two days in three.
    answer = simulate(f"{COIN} --order-up-to 1 --unmet lost")
    assert answer["given", "fill_rate"]["value"] == pytest.approx(2 / 3, rel=0.01)


def test_the_seed_fixes_the_figures(simulate):
    flags = f"{COIN} --order-up-to 1 --runs 5 --trace"
    assert simulate(flags) == simulate(flags) != simulate(f"{flags} --seed 1")


def test_a_history_gives_the_demand_and_the_period(cli, simulate):
    rows = [f"{item},2024-0{m}-01,{q}" for item, q in (("007", 4), ("B", 9)) for m in range(1, 7)]
    Path("demand.csv").write_text("\n".join(["item,date,quantity", *rows]))
    answer = simulate("demand.csv --item 007 --lead-time 2m --order-up-to 13")
    assert (answer["period"], answer["given", "mean_on_hand"]["value"]) == ("month", 1)
    assert "name one with --item" in cli("simulate", "demand.csv", "--lead-time", "2m").err


@pytest.mark.parametrize("method", ["local", "genetic"])
def test_a_search_improves_on_a_poor_rule(simulate, method):
    answer = simulate(
        f"{COIN} {COSTS} --reorder-point 9 --lot-size 4 --pack-size 4 --fill-rate 0.95 "
        f"--search {method} --runs 50"
    )
    before, after = (answer[rule, "cost_per_year"]["value"] for rule in ("given", "found"))
    # Each cycle is half a unit short with no reorder stock: a lot of 12 fills 95.8%, one of 8 not.
    assert (answer["rules"][1]["reorder_point"], answer["rules"][1]["lot_size"]) == (0, 12)
    assert answer["found", "fill_rate"]["high"] > 0.95
    assert answer["found", "saving"]["value"] == pytest.approx(1 - after / before)
    assert answer["found", "saving"]["low"] > 0.4


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--demand 1", "--lead-time is needed"),
        ("--lead-time 1d", "a history file, --demand or --replay"),
        ("--demand 1 --lead-time 7", "needs a unit"),
        ("--demand 1:0.5,2:0.4 --lead-time 1d", "add up to 0.9"),
        ("--demand 1:0.5,2 --lead-time 1d", "each value with its chance"),
        ("--demand nan --lead-time 1d", "--demand"),
        (f"{COIN} --reorder-point 3", "add --lot-size or --order-up-to"),
        (f"{COIN} --reorder-point 3 --order-up-to 2", "lower it"),
        (f"{COIN} --lot-size 3", "fixed dates"),
        (f"{COIN} --order-up-to 3 --duration 0d", "no period is left"),
        (f"{COIN} --order-up-to 3 --runs 99999999", "lower --runs"),
        (f"{COIN} --search local", "--order-cost"),
        (f"{COIN} {COSTS} --search local", "--fill-rate"),
        ("--replay 1,2 --lead-time 1d", "--replay needs --on-hand"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(cli, flags, message):
    result = cli("simulate", *flags.split())
    assert (result.status, result.out) == (2, "")
    assert message in result.err
