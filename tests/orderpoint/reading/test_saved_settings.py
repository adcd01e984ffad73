import tomllib
from pathlib import Path

import pytest

from forecasting.errors import InputError
from orderpoint.api.check import check

pytestmark = pytest.mark.filterwarnings("ignore::experiments.notes.OrderpointWarning")

DEMAND = "Nimike;Päivä;Type;Qty\nA;13/01/2024;BS;1,5\nA;14/01/2024;BS;1,250\nA;15/01/2024;Z1;2\n"
ITEMS = "item,on_hand,Blocked,family\nA,50,20,x\n"


def run(demand=DEMAND, items=ITEMS, **keywords):
    Path("d.csv").write_text(demand, encoding="utf-8")
    Path("i.csv").write_text(items, encoding="utf-8")
    return check("d.csv", items="i.csv", **keywords)


@pytest.fixture(autouse=True)
def _saved(_own_folder):
    Path("own.toml").write_text('lead-time = "3m"\n')
    run(config="own.toml", blank="zero", today="2024-02-01", save_settings="s.toml")


def test_the_file_keeps_what_was_given_but_not_the_day():
    saved = tomllib.loads(Path("s.toml").read_text("utf-8"))
    assert saved.pop("expect")["demand.Päivä"] == "date"
    assert saved == {"version": 1, "lead_time": "3m", "blank": "zero"}


def test_an_export_that_no_longer_settles_its_doubts_is_read_as_before():
    reading = run(
        "Nimike;Päivä;Type;Qty;Muu\nA;01/02/2024;BS;1,250;2020-01-01\nA;02/02/2024;BS;2;2020-01-02\n",
        "item,on_hand,Blocked,family,colour\nA,50,1,x,red\n",
        config="s.toml",
    )
    assert reading.demand.astype({"date": str}).to_numpy().tolist() == [
        ["A", "2024-02-01", 1.25],
        ["A", "2024-02-02", 2],
    ]
    assert reading.inputs.items.to_dict("list") == {"on_hand": [49]}
    assert list(reading.inputs.panel.static) == ["family"]


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("demand", "Qty", "Amount", r"'Qty' \(quantity\) is gone"),
        ("demand", "Z1", "Z2", "not known has appeared.*'Z2'"),
        ("demand", "1,5", "1.5", "was comma.*now point"),
        ("items", "on_hand", "Varasto", r"'on_hand' \(on_hand\) is gone"),
        ("items", "family\nA,50,20,x", "reserved\nA,50,20,5", "'reserved' is new"),
    ],
)
def test_a_change_stops_the_job(table, old, new, message):
    text = {"demand": DEMAND, "items": ITEMS}[table].replace(old, new)
    with pytest.raises(InputError, match=message):
        run(**{table: text}, config="s.toml")


def test_so_do_dates_in_another_order_or_period():
    rows = "Nimike;Päivä;Type;Qty\nA;{};BS;1\nA;{};BS;1\n"
    with pytest.raises(InputError, match=r"was day-first.*now month-first"):
        run(rows.format("01/13/2024", "01/14/2024"), config="s.toml")
    with pytest.raises(InputError, match=r"was day.*now month"):
        run(rows.format("2024-01", "2024-02"), config="s.toml")


@pytest.mark.parametrize(
    "demand",
    [
        "item,2024-01,2024-02\nA,1,2\n",
        "date,A,B\n2024-01,1,2\n2024-02,3,4\n",
        "Date,Qty\nA,\n2024-01,1\n2024-02,2\n",
        "ID,Item Description,Date,Qty\n" + "".join(f"{n},A,2024-0{n},1\n" for n in range(1, 9)),
    ],
)
def test_every_shape_reads_again_a_year_later(demand):
    first = run(demand, save_settings="t.toml").demand
    later = run(demand.replace("2024", "2025"), config="t.toml").demand
    assert later[["item", "quantity"]].equals(first[["item", "quantity"]])


def test_what_became_of_each_column_is_a_table():
    columns = run().columns.set_index(["table", "column"])
    assert columns.loc[("demand", "Päivä"), ["role", "reason"]].tolist() == ["date", "contents"]
    assert columns.loc["items", "role"].to_dict() == {
        "item": "item",
        "on_hand": "on_hand",
        "Blocked": "blocked_stock",
        "family": "feature",
    }
