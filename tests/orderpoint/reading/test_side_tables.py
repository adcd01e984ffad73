from pathlib import Path

import pandas as pd
import pytest

from forecasting.errors import InputError
from forecasting.support.text import TEXT
from orderpoint.reading import read_previous_plan
from orderpoint.writing.csv_file import write_csv

DEMAND = "item,2024-01,2024-02\n0017,1,2\nB,3,4\n"


def rows(table):
    dates = dict.fromkeys(table.select_dtypes("datetime"), str)
    return table.astype(dates).astype(object).where(table.notna(), None).to_numpy().tolist()


@pytest.mark.parametrize(
    ("heading", "cell", "name", "value"),
    [
        ("Lead Time (months)", "12", "lead_time_days", 365),
        ("Délai d'appro (jours)", "45", "lead_time_days", 45),
        ("Lieferzeit in Wochen", "2", "lead_time_days", 14),
        ("Plazo de entrega (días)", "9", "lead_time_days", 9),
        ("Lead time (working days)", "10", "lead_time_days", 14),
        ("Lead time", "1,5 semaines", "lead_time_days", 10.5),
        ("lead_time_std_weeks", "1", "lead_time_std_days", 7),
        ("holding_cost_per_month", "0,5", "holding_cost_per_year", 6),
        ("production_rate_per_day", "2", "production_rate_per_year", 730),
        ("PRICE (£)", "£1,200.50", "unit_cost", 1200.5),
        ("Prix unitaire HT", "3,20 €", "unit_cost", 3.2),
        ("Service level", "97,5 %", "service_level", 0.975),
        ("Fill rate (%)", "95", "fill_rate", 0.95),
        ("Stock mini", "4", "current_min", 4),
    ],
)
def test_item_columns_and_their_units(read, heading, cell, name, value):
    items = read(DEMAND, items=f"item;{heading}\n0017;\nB;{cell}\n").items
    assert list(items) == [name]
    assert items[name].tolist() == pytest.approx([float("nan"), value], nan_ok=True)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("lead_time_days", "-1"),
        ("lead_time_months", "400"),
        ("service_level", "1"),
        ("fill_rate", "100%"),
        ("unit_cost", "-2"),
        ("moq", "many"),
        ("introduced", "soon"),
    ],
)
def test_a_value_out_of_range_names_file_and_row(read, heading, cell):
    item = "" if heading == "introduced" else r" \(item 'B'\)"
    with pytest.raises(
        InputError, match=rf"items\.csv, row 3: '{cell}' in column '{heading}'{item}"
    ):
        read(DEMAND, items=f"item,{heading}\n0017,\nB,{cell}\n")


def test_a_lead_time_needs_its_unit(read):
    items = "item,Délai\nB,3\n"
    with pytest.raises(InputError, match='--column "lead_time_days=Délai"'):
        read(DEMAND, items=items)
    result = read(DEMAND, items=items, column="lead_time_weeks=Délai")
    assert result.items.loc["B", "lead_time_days"] == 21


def test_today_and_targets_are_never_features(read):
    items = """
        item,description,supplier,unit_cost,on_hand,service_level,family,Stock value,ABC,bin
        0017,Seal,S1,2,5,0.9,F1,10,A,007
        B,Bolt,S2,3,6,0.9,F2,18,C,012
        """
    static = read(DEMAND, items=items).panel.static
    assert static.to_dict("list") == {
        "supplier": ["S1", "S2"],
        "unit_cost": [2, 3],
        "family": ["F1", "F2"],
        "bin": ["007", "012"],
    }


def test_a_misspelt_column_is_pointed_out(read):
    assert '--column "unit_cost=unit_cots"' in read(DEMAND, items="item,unit_cots\nB,3\n").warned


def test_the_items_table_beats_columns_beside_the_demand(read):
    result = read("item,price,2024-01\nA,1,5\nB,2,5\n", items="item,unit_cost\nA,\nB,9\n")
    assert result.items["unit_cost"].tolist() == [1, 9]


def test_negative_stock_is_owed(read):
    items = read(DEMAND, items="item,on_hand,backorders\n0017,-3,1\nB,4,\n").items
    assert rows(items) == [[0, 4], [4, None]]


def test_an_item_listed_twice_must_agree(read):
    assert read(DEMAND, items="item,moq\nB,3\nB,3\n").items.loc["B", "moq"] == 3
    with pytest.raises(InputError, match=r"'B'.*different moq.*row 2 and.*row 3"):
        read(DEMAND, items="item,moq\nB,3\nB,4\n")


def test_codes_that_fail_to_join(read):
    assert "'17' where the history has '0017'" in read(DEMAND, items="item\n17\nB\n").warned
    with pytest.raises(InputError, match="'17' where the history has '0017'"):
        read(DEMAND, items="item,moq\n17,1\n")
    with pytest.raises(InputError, match="None of the item codes"):
        read(DEMAND, items="item,moq\nZ,1\n")


def test_items_indexed_by_code(read):
    items = pd.DataFrame({"lead_time_weeks": [1, 2]}, index=["B", "0017"])
    assert read(DEMAND, items=items).items["lead_time_days"].tolist() == [14, 7]


def test_open_orders(read):
    orders = """
        Article;Date de commande;Livraison prévue;Quantité;Reste à livrer
        B;02/01/2024;15/03/2024;2 000;1 200
        0017;02/01/2024;;5;5
        Z;02/01/2024;01/04/2024;1;1
        """
    result = read(DEMAND, open_orders=orders)
    assert rows(result.open_orders) == [["0017", "2024-03-01", 5], ["B", "2024-03-15", 1200]]
    assert "'Z'" in result.warned
    assert read(DEMAND, open_orders="item,due,quantity\n").open_orders.empty


def test_receipts_keep_open_impossible_and_foreign_orders(read):
    receipts = """
        item,vendor,mode,order_date,scheduled_date,delivery_date,quantity_packs,pack_price_usd
        B,V,Air,01/02/2023,01/03/2023,13/01/2023,10,4.5
        Z,V,,02/02/2023,02/03/2023,00/00/0000,20,5
        """
    assert rows(read(DEMAND, receipts=receipts).receipts) == [
        ["B", "V", "Air", "2023-02-01", "2023-01-13", "2023-03-01", 4.5, 10],
        ["Z", "V", None, "2023-02-02", None, "2023-03-02", 5, 20],
    ]


def test_price_breaks(read):
    result = read(DEMAND, price_breaks="item;À partir de;Prix\nB;100;4,5\nB;0;5\n")
    assert rows(result.price_breaks) == [["B", 0, 5], ["B", 100, 4.5]]
    with pytest.raises(InputError, match=r"row 3.*second price"):
        read(DEMAND, price_breaks="item,min_quantity,unit_cost\nB,0,5\nB,0,4\n")


def test_a_previous_plan_as_written_and_as_a_french_spreadsheet_saves_it():
    plan = pd.DataFrame(
        {"class": ["AX", "CZ"], "demand_mean": [1.234, 0.5], "reorder_point": [1200.0, 3.0]},
        index=pd.Index(["=1+1", "Câble"], name="item", dtype=TEXT),
    ).astype({"class": TEXT})
    write_csv(plan, "plan.csv")
    pd.testing.assert_frame_equal(read_previous_plan("plan.csv"), plan)
    saved = "item;class;demand_mean;reorder_point\r\n'=1+1;AX;1,234;1 200\r\nCâble;CZ;0,5;3\r\n"
    Path("plan.csv").write_bytes(saved.encode("cp1252"))
    pd.testing.assert_frame_equal(read_previous_plan("plan.csv"), plan)


def test_a_price_by_the_hundred_is_divided(read):
    result = read(DEMAND, items="item,Price,Price unit\n0017,250,100\nB,3,1\n")
    assert result.items["unit_cost"].tolist() == [2.5, 3]
    with pytest.raises(InputError, match="may be a price"):
        read(DEMAND, items="item,Price,Price unit\n0017,250,37\nB,3,1\n")


def test_mixed_currencies_are_pointed_out(read):
    assert "currencies" in read(DEMAND, items="item,price,currency\n0017,2,EUR\nB,3,USD\n").warned


def test_a_holding_cost_in_percent_is_a_share_of_the_price(read):
    items = read(DEMAND, items="item,price,holding_cost_per_year\n0017,200,25%\nB,8,10%\n").items
    assert items["holding_cost_per_year"].tolist() == pytest.approx([50, 0.8])
    with pytest.raises(InputError, match="price that is not given"):
        read(DEMAND, items="item,holding_cost_per_year\n0017,25%\nB,10%\n")


def test_only_what_is_still_to_come_is_on_order(read):
    orders = """
        item,due,quantity,received quantity,status
        B,2024-03-10,10,4,open
        B,2024-04-10,50,0,cancelled
        """
    assert read(DEMAND, open_orders=orders).open_orders["quantity"].tolist() == [6]


def test_a_timedelta_needs_no_unit(read):
    items = pd.DataFrame({"item": ["0017", "B"], "lead_time": pd.to_timedelta([None, "36h"])})
    assert rows(read(DEMAND, items=items).items) == [[None], [1.5]]


def test_an_item_is_listed_only_by_the_items_table(read):
    priced = "item,price,2024-01\nA,1,5\nB,2,5\n"
    assert read(priced).listed.tolist() == [False, False]
    assert read(priced, items="item\nB\nC\n").listed.tolist() == [False, True, True]
