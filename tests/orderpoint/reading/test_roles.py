"""Columns are judged by their cells as well as their headings."""

# ruff: noqa: E501 - a row of a table reads best on one line

import pytest

from forecasting.errors import InputError


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("Nimike;Päivä;Määrä", ["A;{d};3", "B;{d};1"], {"A": 36, "B": 12}),
        ("Mat.;Pstng Dt;Qnty;Amt", ["A;{d};3;9.5"], {"A": 36}),
        ("Towar;Nazwa;Kiedy;Ilość", ["A;Bolt;{d};3", "B;Nut;{d};1"], {"A": 36, "B": 12}),
        ("Region;Ware;Wann;Qty", ["N;A;{d};3", "N;B;{d};1"], {"A": 36, "B": 12}),
        ("k;when;Qty", ["1001;{d};3", "1002;{d};1"], {"1001": 36, "1002": 12}),
        ("item;date;quantiy", ["A;{d};3"], {"A": 36}),
        ("item;date;Units moved;Revenue;Weight", ["A;{d};3;9.5;2"], {"A": 36}),
        ("item;Data;Stamp;quantity", ["A;text;{d} 10:00;3"], {"A": 36}),
        ("item;Month;Booked;quantity", ["A;{m.month};{d};3"], {"A": 36}),
        ("ID;Item Description;Date;Quantity", ["{n};Bolt;{d};100"], {"Bolt": 1200}),
        ("Reference;Product;Date;Qty", ["SO{m.month};A;{d};1", "SO{m.month};B;{d};2"], {"A": 12, "B": 24}),
        ("Code;Pozycja;Date;Qty", ["WZ{n};A;{d};1", "WZ{n};B;{d};2"], {"A": 12, "B": 24}),
        ("SKU;Product;Date;Quantity;Units", [";A;{d};;3"], {"A": 36}),
        ("date;Aspirin;Gauze;Year;Month", ["{d};1;4;{m.year};{m.month}"], {"Aspirin": 12, "Gauze": 48}),
        ("giorno;A;De;Hour;Weekday Name", ["{d};1;4;248;Monday"], {"A": 12, "De": 48}),
        ("Year;Month;A;B", ["{m.year};{m.month};1;4"], {"A": 12, "B": 48}),
        ("Wat;Wanneer;Qty;Prov;Prov2", ["A;{d};2;ID;ID", "B;{d};2;ID;ID"], {"A": 24, "B": 24}),
        ("Item;Posting;Quantity;\n;date;in;out", ["A;{d};5;3"], {"A": 36}),
        ("Report;2024\nNimike;Päivä;Määrä;Huom;Muu", ["A;{d};3;;", "B;{d};1;;"], {"A": 36, "B": 12}),
        ("item;date;Bew.art;Menge", ["A;{d};261;3", "A;{d};101;9"], {"A": 36}),
    ],
)  # fmt: skip
def test_one_reading_clearly_fits(read, monthly, header, rows, expected):
    assert read(monthly(header, *rows)).totals == expected


def test_a_guess_is_said_and_a_blind_one_is_a_warning(read, monthly):
    result = read(monthly("item;Päivä;Määrä", "A;{d};3"))
    assert "'Päivä' was read as date" in result.told
    assert "'Määrä' was read as quantity" in result.warned


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("item;Tilattu;Toimitettu;qty", ["A;{d};{d};1"], "date.*'Tilattu', 'Toimitettu'"),
        ("x;z;date;qty", ["A;E;{d};1", "A;W;{d};1", "B;E;{d};1"], "item.*'x', 'z'"),
        ("item;date;Revenue", ["A;{d};30"], "no quantity column"),
        ("date;qty;weather", ["{d};30;w{m.quarter}"], "no item column"),
    ],
)
def test_else_the_candidates_are_named(read, monthly, header, rows, message):
    with pytest.raises(InputError, match=message):
        read(monthly(header, *rows))


def test_codes_that_never_repeat_are_doubted_if_nothing_is_better(read, monthly):
    assert "may number the rows" in read(monthly("ID,Date,Qty", "{n},{d},1")).warned
    assert not read(monthly("item,family,date,qty", "P{n},x,{d},1")).warned


def test_a_quantity_and_a_value_under_each_month(read):
    text = "Item,Jan 2024,,Feb 2024,,Mar 2024,\n,Qty,Value,Qty,Value,Qty,Value\nA,1,9,2,18,3,27\n"
    assert read(text).demand == {"A": [1, 2, 3]}


def test_headings_of_items_over_two_rows_or_abbreviated(read, steady):
    items = read(steady, items="Item,Stock,,Lead time\n,on hand,reserved,(weeks)\nA,9,4,2\n").items
    assert items.loc["A"].to_dict() == {"lead_time_days": 14, "on_hand": 9, "backorders": 4}
    items = read(steady, items="Artikel;Lagerbest.;Mindestbestellm.\nA;9;4\n").items
    assert items.loc["A"].to_dict() == {"on_hand": 9, "moq": 4}


def test_a_row_of_words_is_not_taken_for_more_header(read, steady):
    result = read(steady, items="item,note,moq\nA,stock,n/a\nB,x,5\n")
    assert "not in items.csv" not in result.warned


@pytest.mark.parametrize(
    "items", ["Nimike,on_hand\nA,5\n", "ID,Name,on_hand\n1,A,5\n", "No.,on_hand\nA,5\n"]
)
def test_the_item_of_a_side_table_is_the_column_with_the_historys_codes(read, steady, items):
    assert read(steady, items=items).items.loc["A", "on_hand"] == 5


@pytest.mark.parametrize(
    ("table", "text", "column"),
    [
        ("items", "item,on_hand,Held for customer reservations\nA,5,2\n", "Held for customer"),
        ("items", "item,Kundenkonsignationsbestand\nA,5\n", "Kundenkonsi"),
        ("items", "item,Qty\nA,5\n", "on_hand=Qty"),
        ("items", "item,Sales price\nA,5\n", "unit_cost=Sales price"),
        ("items", "item,lead_time_days,GR processing time\nA,5,2\n", "GR processing"),
        ("items", "item,Replenishment hold\nA,purchasing\n", "Replenishment hold"),
        ("items", "item,Korvaava\nA,B\nB,\n", "replaced_by=Korvaava"),
        (
            "open_orders",
            "item,due,quantity,Peruttu\nA,2025-02-01,5,1\nA,2025-02-01,5,0\n",
            "Peruttu",
        ),
        ("open_orders", "item,due,quantity,Qty rejected\nA,2025-02-01,5,1\n", "Qty rejected"),
    ],
)
def test_a_column_that_may_bear_on_the_order_is_a_warning(read, steady, table, text, column):
    result = read(steady, **{table: text})
    assert column in result.warned
    heading = text.split("\n")[0].split(",")[-1]
    assert heading not in result.panel.static or "price" in heading
    assert not read(steady, **{table: text}, column={"ignore": heading}).warned


def test_such_a_column_of_the_history_is_named_too(read, monthly):
    text = monthly("item,date,quantity,Lost sales,promo", "A,{d},5,{m.month},{m.quarter}")
    assert "for it: 'Lost sales'. " in read(text).warned


def test_a_column_can_be_kept_as_a_feature(read, steady):
    result = read(steady, items="item,Pack type\nA,tin\n", column={"feature": "Pack type"})
    assert (list(result.panel.static), result.warned) == (["Pack type"], "")


def test_harmless_columns_give_no_warning(read, steady):
    items = "item,Cost,Sales price,Stock value,Stock group,Colour,Empty status\nA,2,3,9,x,red,\n"
    assert not read(steady, items=items).warned


def test_a_state_of_the_union_is_no_status(read, monthly):
    result = read(monthly("item,date,quantity,state", "A,{d},5,CA", "B,{d},5,TX"))
    assert (list(result.panel.static), result.warned) == (["state"], "")


def test_covariates_with_the_names_of_roles_stay_covariates(read):
    history = (
        "item,date,quantity,Open,Closed,Active,factor\nA,2024-01,5,1,0,1,2\nA,2024-02,5,0,1,0,3\n"
    )
    result = read(history, future="item,date,Open,Closed,Active,factor\nA,2024-03,1,0,1,2\n")
    assert list(result.panel.known_covariates) == ["Open", "Closed", "Active", "factor"]
    assert (result.totals, result.known_demand, list(result.items)) == ({"A": 10}, None, [])


def test_an_empty_column_of_movement_types_is_a_warning(read, monthly):
    assert "'movement' is empty" in read(monthly("item,date,movement,qty", "A,{d},,5")).warned


def test_a_price_that_changes_is_used_only_when_it_is_named(read, monthly):
    text = monthly("item,date,quantity,Price", "A,{d},5,{m.month}")
    assert '--column "unit_cost=Price"' in read(text).warned
    assert read(text, column="unit_cost=Price").items["unit_cost"].tolist() == [12]
