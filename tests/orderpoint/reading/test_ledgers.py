from pathlib import Path

import pandas as pd
import pytest

from forecasting.errors import InputError
from orderpoint.reading import ReadingOptions, read_stock_movements


def ledger(*lines, heading="movement"):
    rows = (f"A,2024-01-{day:02d},{line}\n" for day, line in enumerate(lines, start=1))
    return f"item,date,{heading},quantity\n" + "".join(rows)


def total(read, text, **options):
    return read(text, period="month", partial_periods="keep", **options).demand["A"][0]


def daily(first, last, freq="B"):
    return pd.DataFrame({"item": "A", "date": pd.date_range(first, last, freq=freq), "qty": 1})


@pytest.mark.parametrize(
    "lines",
    [
        ["261,10-", "262,3", "101,50", "311,20-"],
        ["261,10", "262,3", "101,50", "551,20"],
        ["BS,10", "BR,3", "BRC,50", "BTS,20", "BTE,5"],
        ["Sortie,6", "sortie,4", "Sortie,-3", "Entrée,50"],
        ["sale,10", "return,-3"],
    ],
)
def test_issues_less_returns_are_demand(read, lines):
    assert total(read, ledger(*lines)) == 7


@pytest.mark.parametrize("heading", ["Type", "Bon", "Op code"])
def test_types_are_found_under_any_heading(read, heading):
    assert total(read, ledger("BS,7", "BRC,50", heading=heading)) == 7


def test_an_unknown_type_is_reported_until_it_is_mapped(read):
    text = ledger("BS,7", "Z9,50")
    assert "not counted: 1 ('Z9')" in read(text).warned
    assert total(read, text) == 7
    assert total(read, text, movement={"z9": "issue"}) == 57
    with pytest.raises(InputError, match='--movement "Z9=issue"'):
        read(ledger("Z9,50", "Z8,1"))


def test_a_type_of_product_is_not_a_movement(read):
    result = read(ledger("bolt,7", "bolt,2", heading="Type"))
    assert result.demand == {"A": [7, 2]}
    assert result.panel.static["Type"].tolist() == ["bolt"]
    assert "--movement" in read(ledger("X1,7", "X2,2", heading="Type")).warned


def test_signs_alone(read):
    def signed(*quantities):
        return ledger(*(f"n,{quantity}" for quantity in quantities), heading="invoice")

    assert total(read, signed(5, 4, -2)) == 7
    assert total(read, signed(-5, -2)) == 7
    with pytest.raises(InputError, match="--issue-sign"):
        read(signed(-5, 20, -2))
    assert total(read, signed(-5, 20, -2), issue_sign="negative") == 7
    assert total(read, signed(-5, 20, -2), issue_sign="positive") == 13


def test_a_column_each_for_in_and_out(read):
    assert total(read, "item,date,Entrée,Sortie\nA,2024-01-02,50,\nA,2024-01-03,,7\n") == 7


def test_a_quantity_beside_in_and_out_is_the_balance(read):
    assert total(read, "item,date,In,Out,Qty\nA,2024-01-02,50,,50\nA,2024-01-03,,7,43\n") == 7


def test_line_details_are_no_covariates_and_the_last_description_holds(read):
    result = read("""
        Invoice,item,Description,date,quantity,Price,Country
        2,A,New name,2024-01-03 09:00,1,2.5,FR
        1,A,Old name,2024-01-02 08:00,2,2.6,UK
        3,A,,2024-01-03 10:30,4,2.7,UK
        """)
    assert result.demand == {"A": [2, 5]}
    assert result.items.to_dict("list") == {"description": ["New name"]}
    assert not result.panel.past_covariates
    assert result.panel.static.columns.empty


@pytest.mark.parametrize(
    ("history", "period", "start", "length"),
    [
        (daily("2024-01-02", "2024-03-29"), "month", "2024-01-01", 3),
        (daily("2024-01-10", "2024-03-29"), "month", "2024-02-01", 2),
        (daily("2024-01-02", "2024-03-20"), "month", "2024-01-01", 2),
        (daily("2024-01-01", "2024-03-29"), "week", "2024-01-01", 13),
        (daily("2024-01-02", "2024-03-28"), "week", "2024-01-08", 11),
        (daily("2024-01-01", "2024-03-29", "D"), "week", "2024-01-01", 12),
        (daily("2024-02-01", "2024-11-01", "MS"), "quarter", "2024-04-01", 2),
        (daily("2024-01-01", "2024-12-31", "ME"), "quarter", "2024-01-01", 4),
    ],
)
def test_a_period_covered_in_part_is_left_out(read, history, period, start, length):
    assert read(history, period=period).calendar == (period, start, length)


def test_partial_periods_can_be_kept_but_months_cannot_be_split(read):
    history = daily("2024-01-29", "2024-02-02")
    assert read(history, period="month", partial_periods="keep").demand == {"A": [3, 2]}
    with pytest.raises(InputError, match="no whole month"):
        read(history, period="month")
    with pytest.raises(InputError, match="cannot be split"):
        read(daily("2024-01-01", "2024-06-01", "MS"), period="week")


@pytest.mark.parametrize(
    "text",
    [
        "item,date,quantity,unit_cost\nA,2024-01-02,10,2.5\nA,2024-01-15,-4,\n",
        "item,date,type,quantity,price\nA,2024-01-02,in,10,2.5\nA,2024-01-15,out,4,\n",
        "Article;Date;Entrée;Sortie;PU\nA;02/01/2024;10;;2,50 €\nA;15/01/2024;;4;\n",
    ],
)
def test_stock_movements(text):
    Path("card.csv").write_text(text, encoding="utf-8")
    movements, _ = read_stock_movements("card.csv", ReadingOptions())
    assert movements.fillna({"unit_cost": -1}).astype({"date": str}).to_numpy().tolist() == [
        ["A", "2024-01-02", 10, 2.5, 2],
        ["A", "2024-01-15", -4, -1, 3],
    ]


def test_a_transfer_with_no_sign_cannot_be_put_on_a_stock_card():
    Path("card.csv").write_text(ledger("101,10", "311,4"))
    with pytest.raises(InputError, match=r"row 3.*either way"):
        read_stock_movements("card.csv", ReadingOptions())
