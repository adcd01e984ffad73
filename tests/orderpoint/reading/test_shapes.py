import pytest

from forecasting.errors import InputError

STORES = "Plant,Material,Date,Qty\nN,7,2024-01,1\nS,7,2024-01,2\nS,8,2024-01,4\n"


@pytest.mark.parametrize(
    "header",
    [
        "unique_id;ds;y",
        "PART NO.;Posting Date;Qty (pcs)",
        "N° d'article;Date de sortie;Quantité sortie",
        "Código de artículo;Fecha;Cantidad",
        "Código do produto;Data;Quantidade",
        "Artikel-Nr.;Buchungsdatum;Menge in Stk",
        "StockCode;InvoiceDate;unitsSold",
    ],
)
def test_headings_in_five_languages(read, header):
    assert read(f"{header}\nA;2024-01;3\n").demand == {"A": [3]}


def test_the_better_of_two_headings_wins_and_is_named(read):
    result = read("SKU,Month,Sales,Units\nA,2024-01,99.5,3\n")
    assert result.demand == {"A": [3]}
    assert "taken from 'Units', not from 'Sales'" in result.told


def test_columns_can_be_named(read):
    text = "Foo,Bar,Wann,Qty,Wieviel\nA,x,2024-01,9,3\n"
    column = ["item=Foo+Bar", "date=wann", "quantity=Wieviel"]
    assert read(text, column=column).demand == {"A_x": [3]}
    with pytest.raises(InputError, match="no column 'Wievil'"):
        read(text, column=[*column, "quantity=Wievil"])
    with pytest.raises(InputError, match="Did you mean 'item'"):
        read(text, column="iten=Foo")


def test_a_wide_sheet_with_attributes_totals_and_periods_backwards(read):
    result = read("""
        Consommations;;;;;;;
        Réf;Désignation;Famille;Délai (mois);mars-24;févr.-24;janv.-24;T1 2024;Total
        A;Joint;F1;12;3;2;1;6;6
        Total Quartz 9000;Huile;F1;6;1;;1;2;2
        Total F1;;;;4;2;2;8;8
        B;Vis;F2;0;;;5;5;5
        ;;;;4;2;7;13;13
        Edité le 2 avril;;;;;;;
        """)
    assert result.demand == {"A": [1, 2, 3], "B": [5, 0, 0], "Total Quartz 9000": [1, 0, 1]}
    assert result.items["lead_time_days"].tolist() == [365, 0, 182.5]
    assert list(result.panel.static) == ["lead_time_days", "Famille"]


@pytest.mark.parametrize(
    "text",
    [
        ",2023,,2024\nItem,Nov,Dec,Jan\nA,1,2,3\n",
        "Item,2023,,2024\n,Nov,Dec,Jan\nA,1,2,3\n",
        "Item,Qty 2023-11,Qty 2023-12,Total 2023,Qty 2024-01\nA,1,2,3,3\n",
        ",2023-11,2023-12,2024-01\nA,1,2,3\n",
        "Teil,45231,45261,45292\nA,1,2,3\n",
        "month,A,Total\n2023-11,1,1\n2023-12,2,2\n2024-01,3,3\n",
    ],
)
def test_other_headers_of_wide_sheets(read, text):
    result = read(text)
    assert (result.demand, result.calendar) == ({"A": [1, 2, 3]}, ("month", "2023-11-01", 3))


def test_months_still_to_come_are_left_out(read):
    text = "item,2024-01,2024-02,2024-03,2024-04\nA,1,,2,\n"
    assert read(text).demand == {"A": [1, 0, 2]}
    assert read(text, blank="zero").demand == {"A": [1, 0, 2, 0]}


def test_numbered_weeks_do_not_pass_for_months(read):
    text = "item,202411,202412,202413\nA,1,2,3\n"
    with pytest.raises(InputError, match="--period week"):
        read(text)
    assert read(text, period="week").calendar == ("week", "2024-03-11", 3)


def test_quantities_that_look_like_years_are_not_a_header(read):
    assert read("item,2019,2020\nA,2021,2022\n").demand == {"A": [2021, 2022]}


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Jan-24,Fbe-24,Mar-24", "'Fbe-24' is not a date"),
        ("Jan-24,Feb-24,Mra-24", "'Mra-24' is not a date"),
        ("Jan-24,Feb-24,Feb-24", "several columns for one period"),
        ("Jan-24,Feb-24,Mar-42", "'Mar-42'"),
    ],
)
def test_a_mistyped_period_heading_is_refused(read, header, message):
    with pytest.raises(InputError, match=message):
        read(f"item,{header}\nA,1,2,3\n")


def test_a_part_in_several_stores_is_merged_only_when_asked(read):
    assert read(STORES).demand == {"N_7": [1], "S_7": [2], "S_8": [4]}
    assert read(STORES, stores="merge").demand == {"7": [3], "8": [4]}


def test_items_join_by_store_or_by_part(read):
    by_store = "Plant,Material,Stock\nS,8,30\nS,7,20\nN,7,10\n"
    assert read(STORES, items=by_store).items["on_hand"].tolist() == [10, 20, 30]
    assert read(STORES, items=by_store, stores="merge").items["on_hand"].tolist() == [30, 30]
    assert read(STORES, items="item,price\n7,1\n8,2\n").items["unit_cost"].tolist() == [1, 1, 2]
    with pytest.raises(InputError, match="Add the store column"):
        read(STORES, items="item,on_hand\n7,1\n")


def test_one_series_needs_no_item_but_several_do(read):
    assert read("date,quantity\n2024-01,1\n2024-02,2\n").demand == {"item": [1, 2]}
    with pytest.raises(InputError, match="no item column"):
        read("date,quantity\n2024-01,1\n2024-01,2\n")


def test_codes_left_out_under_the_first_row_are_not_guessed(read):
    with pytest.raises(InputError, match="row 3 has no item code"):
        read("item,date,quantity\nA,2024-01,1\n,2024-02,2\n")


def test_a_row_for_each_item_and_year(read):
    result = read("Item;Year;Q1;Q2;Q3;Q4\nA;2023;1;2;3;4\nA;2024;5;6;;\nB;2024;0;7;;\n")
    assert result.demand == {"A": [1, 2, 3, 4, 5, 6], "B": [0, 0, 0, 0, 0, 7]}
    assert result.calendar == ("quarter", "2023-01-01", 6)


def test_months_take_the_year_of_the_title_but_not_that_of_a_printing_date(read):
    table = "Article;Janv;Févr;Mars\nA;1;2;3\n"
    result = read(f"Sorties 2024;;;\n{table}")
    assert result.calendar == ("month", "2024-01-01", 3)
    assert "the year in its title" in result.told
    with pytest.raises(InputError, match="need a year"):
        read(f"Edité le 02/04/2025;;;\n{table}")


def test_a_code_written_once_above_its_rows_is_filled_down(read):
    result = read("item,date,quantity\nA,2024-01,1\n,2024-02,2\nB,2024-01,3\n,2024-02,4\n")
    assert result.demand == {"A": [1, 2], "B": [3, 4]}
    assert "read as the cell above" in result.warned


def test_groups_listed_among_the_items_are_refused(read):
    rows = "Seals,3,1,1\nA,1,1,0\nB,2,0,1\nBolts,4,0,0\nC,4,0,0\nGrand Total,7,1,1\n"
    with pytest.raises(InputError, match="2 times this total"):
        read(f"Item,2024-01,2024-02,2024-03\n{rows}")


def test_money_is_not_taken_for_a_quantity(read):
    with pytest.raises(InputError, match="amount of money"):
        read("Article;Date;Ventes (€)\nA;2024-01;30\n")
