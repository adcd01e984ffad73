import numpy as np
import pandas as pd
import pytest

from forecasting.errors import InputError
from orderpoint.reading import ReadingOptions, read_inputs

DATES = pd.date_range("2024-01-01", periods=4, freq="MS")
STAR = "store,supplied_by,transit_days\nA,DEPOT,7\nB,DEPOT,14\n"
SALES = {("A", "P"): [1, 2, 3, 4], ("B", "P"): [10, 0, 10, 20], ("A", "Q"): [5, 5, 5, 5]}


@pytest.fixture
def read(tmp_path):
    def read(network=STAR, sales=SALES, items=None, **options):
        demand = pd.concat(
            pd.DataFrame({"store": store, "item": part, "date": DATES, "quantity": quantity})
            for (store, part), quantity in sales.items()
        )
        tables = {}
        for name, text in {"network": network, "items": items}.items():
            if text is not None:
                tables[name] = tmp_path / f"{name}.csv"
                tables[name].write_text(text, "utf-8")
        return read_inputs(demand, **tables, options=ReadingOptions(**options))

    return read


def history(inputs, item):
    return inputs.panel.quantity[inputs.panel.items.get_loc(item)].tolist()


def notes(inputs):
    return " ".join(map(str, inputs.notes))


def test_a_depot_holds_each_part_of_its_stores_with_their_demand(read):
    inputs = read()
    assert inputs.panel.items.tolist() == ["DEPOT_P", "A_P", "B_P", "DEPOT_Q", "A_Q"]
    assert history(inputs, "DEPOT_P") == [11, 2, 13, 24]
    assert inputs.items["lead_time_days"].fillna(-1).tolist() == [-1, 7, 14, -1, 7]


def test_a_tree_of_any_depth_in_which_a_part_has_its_own_source(read):
    inputs = read(
        "magasin;approvisionné par;délai transit (semaines);article\n"
        "A;HUB;1;\nB;HUB;1;\nHUB;REGION;2;\nREGION;WORLD;3;\nWORLD;;;\nA;WORLD;4;Q\nB;;;P\n"
    )
    assert inputs.places["supplied_by"].to_dict() == {
        "B_P": "",
        "WORLD_P": "",
        "REGION_P": "WORLD",
        "HUB_P": "REGION",
        "A_P": "HUB",
        "WORLD_Q": "",
        "A_Q": "WORLD",
    }
    assert history(inputs, "WORLD_P") == [1, 2, 3, 4]
    assert inputs.items["lead_time_days"]["A_Q"] == 28


def test_an_unknown_period_of_a_store_is_no_dip_at_its_depot(read):
    inputs = read(sales=SALES | {("B", "P"): [10, 20, np.nan, 0]}, blank="unknown")
    assert history(inputs, "DEPOT_P") == [11, 22, 18, 4]


@pytest.mark.parametrize(
    ("recorded", "option", "expected", "said"),
    [
        ([30, 0, 22, 0], None, [11, 2, 13, 24], "not counted again"),
        ([1, 0, 2, 0], None, [12, 2, 15, 24], "its own customers"),
        ([30, 0, 22, 0], "customers", [41, 2, 35, 24], ""),
        ([1, 0, 2, 0], "shipments", [11, 2, 13, 24], ""),
        ([14, 0, 19, 24], "both", [14, 2, 17, 24], ""),
    ],
)
def test_a_depots_shipments_are_not_counted_again(read, recorded, option, expected, said):
    inputs = read(sales=SALES | {("DEPOT", "P"): recorded}, depot_demand=option)
    assert history(inputs, "DEPOT_P") == expected
    assert said in notes(inputs)


def test_the_terms_of_a_part_are_the_suppliers(read):
    inputs = read(items="item,supplier,lead_time_days,moq,pack_size,unit_cost\nP,Acme,60,24,6,2\n")
    rows = inputs.items.loc[["DEPOT_P", "A_P"]].fillna({"supplier": ""})
    columns = ["supplier", "lead_time_days", "moq", "pack_size", "unit_cost"]
    assert rows[columns].to_numpy().tolist() == [["Acme", 60, 24, 6, 2], ["", 7, 0, 6, 2]]


def test_a_depot_takes_what_it_lacks_from_its_stores(read):
    inputs = read(
        items="store,item,lead_time_days,moq,on_hand\nA,P,60,5,3\nB,P,14,,4\nB,NEW,30,,0\n"
    )
    assert inputs.items.loc["DEPOT_P"].fillna(-1).to_dict() == {
        "lead_time_days": 60,
        "moq": 5,
        "on_hand": -1,
        "lead_time_std_days": -1,
    }
    assert inputs.items["moq"]["A_P"] == 5
    assert inputs.places.loc["DEPOT_NEW"].tolist() == ["DEPOT", "NEW", ""]
    assert inputs.items["lead_time_days"]["DEPOT_NEW"] == 30


def test_a_store_that_the_network_leaves_out_buys(read):
    inputs = read("store,supplied_by,transit_days\nA,DEPOT,7\n")
    assert inputs.places["supplied_by"]["B_P"] == ""
    assert "buy from the supplier: 1 ('B')" in notes(inputs)


def test_names_with_the_joiner_in_them_keep_their_store_and_part(read):
    inputs = read(None, {("A_1", "P_2"): [1, 2, 3, 4], ("A", "P_2"): [1, 1, 1, 1]})
    assert inputs.places.to_numpy().tolist() == [["A_1", "P_2"], ["A", "P_2"]]


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ("A,B,1\nB,A,1", "cycle: '.' is supplied by '.', which is supplied by '.'"),
        ("A,A,1\nB,A,1", "cycle: 'A' is supplied by 'A'"),
        ("A,D,1\nB,D,1\nX,Y,1\nY,X,1", "cycle"),
        ("A,D,1\nBB,D,1", r"not in the demand or the items table.*'BB'.*Is 'B' meant"),
        ("A,D,1\nB,d,1", "also written"),
        ("A,D,1\nB,a,1", "also written 'A'"),
        ("A,D,1\nA,E,1\nB,D,1", "second source"),
        ("A,D,\nB,D,1", "is empty"),
        ("A,D,-1\nB,D,1", "negative"),
        ("A,D,soon\nB,D,1", "soon"),
        (",D,1\nB,D,1", "Name the store"),
        ("", "no stores|no rows|empty"),
    ],
)
def test_a_faulty_network_is_refused_with_its_fault(read, lines, problem):
    with pytest.raises(InputError, match=problem):
        read(f"store,supplied_by,transit_days\n{lines}\n")


def test_a_cycle_of_one_part_names_it(read):
    with pytest.raises(InputError, match="cycle for the part 'P'"):
        read("store,supplied_by,transit_days,item\nA,B,1,\nB,A,1,P\n")


@pytest.mark.parametrize(
    ("network", "options", "problem"),
    [
        ("store,supplied_by\nA,D\n", {}, "no transit_days column"),
        ("store,supplied_by,transit\nA,D,1\n", {}, "unit of time"),
        ("store,transit_days\nA,1\n", {}, "no supplied_by column"),
        (STAR, {"stores": "merge"}, "--stores merge"),
        (STAR, {"column": {"demand.store": ""}}, "no store column"),
    ],
)
def test_what_is_missing_is_named(read, network, options, problem):
    with pytest.raises(InputError, match=problem):
        read(network, **options)
