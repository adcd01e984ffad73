from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from orderpoint.reading import read_previous_plan
from orderpoint.writing import sheet_rows, workbook
from orderpoint.writing.language import LANGUAGES
from orderpoint.writing.sheets import Book


def read(sheet, **keywords):
    return pd.read_excel("out/plan.xlsx", sheet, engine="openpyxl", **keywords)


def test_orders_are_the_plans_by_supplier(make_plan):
    plan = make_plan()
    orders, totals = read("Orders"), read("Totals by supplier")
    assert orders["Supplier"].is_monotonic_increasing
    expected = plan.orders.set_index("item")["order_quantity"].to_dict()
    assert orders.set_index("Item")["To order"].to_dict() == expected
    by_supplier = plan.orders.groupby("supplier")["order_value"].sum().to_dict()
    assert totals.set_index("Supplier")["Order value"].to_dict() == pytest.approx(by_supplier)


def test_levels_are_those_of_each_items_own_policy(make_plan):
    table = make_plan(policy="qr").table
    levels = read("Levels")
    assert levels["Item"].tolist() == table["item"].tolist()
    assert levels["Min"].tolist() == table["reorder_point"].tolist()
    assert levels["Safety stock"].tolist() == table["qr_safety_stock"].tolist()
    assert levels["Review period, days"].isna().all()


def test_sheets_have_formats_filters_and_frozen_headings(make_plan):
    plan = make_plan()
    sheet = openpyxl.load_workbook("out/plan.xlsx")["Orders"]
    cells = {heading.value: cell for heading, cell in zip(sheet[1], sheet[2], strict=True)}
    assert {name: (cells[name].data_type, cells[name].number_format) for name in cells}.items() >= {
        "Item": ("s", "@"),
        "To order": ("n", "#,##0"),
        "Order value": ("n", "#,##0.00"),
        "Stock-out risk": ("n", "0.0%"),
    }.items()
    assert sheet.freeze_panes == "B2"
    assert sheet.auto_filter.ref == f"A1:K{len(plan.orders) + 1}"
    streamed = openpyxl.load_workbook("out/plan.xlsx", read_only=True)
    assert streamed["Orders"].calculate_dimension() == sheet.auto_filter.ref
    streamed.close()


def test_orders_have_due_dates_and_headings_stand_over_their_numbers(make_plan):
    plan, orders = make_plan(), read("Orders")
    days = (orders["Due"] - pd.Timestamp(plan.inputs.day)).dt.days
    assert days.tolist() == pytest.approx(orders["Lead time, days"].tolist(), abs=3)
    for heading, cell in zip(*openpyxl.load_workbook("out/plan.xlsx")["Orders"][1:2], strict=True):
        assert (heading.alignment.horizontal == "right") == (cell.data_type in "nd")


def test_no_sheet_prints_smaller_than_is_legible(make_plan):
    make_plan()
    book, inches = openpyxl.load_workbook("out/plan.xlsx"), 297 / 25.4
    for sheet in book:
        spans = sheet.column_dimensions.values()
        pixels = sum(7 * span.width * (span.max - span.min + 1) for span in spans)
        room = 96 * (inches - sheet.page_margins.left - sheet.page_margins.right)
        setup = sheet.sheet_properties.pageSetUpPr
        scale = room / pixels if setup and setup.fitToPage else sheet.page_setup.scale / 100
        assert (sheet.page_setup.paperSize, sheet.page_setup.orientation) == (9, "landscape")
        assert scale >= 0.7
    assert (book["Levels"].print_title_rows, book["Levels"].print_title_cols) == ("$1:$1", "$A:$A")


def test_optional_tables_get_a_sheet_and_a_file(make_plan, catalogue):
    earlier = make_plan(out=None).table
    dates = {"order_date": "2025-01-01", "delivery_date": "2025-04-01"}
    receipts = catalogue.items[["item", "supplier"]].assign(**dates)
    plan = make_plan(budget=50_000, compare_routes=True, previous=earlier, receipts=receipts)
    for name in "routes", "changes", "purchases", "suppliers":
        table = getattr(plan, name)
        assert len(table) > 0
        assert read(name.title()).shape == pd.read_csv(f"out/{name}.csv").shape == table.shape


def test_an_empty_list_of_orders_is_a_sheet_of_headings(make_plan, catalogue):
    make_plan(items=catalogue.items.assign(on_hand=10**6))
    assert read("Orders").shape == (0, 11)


def test_a_long_sheet_keeps_the_largest_orders_and_says_so(make_plan, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 9)
    monkeypatch.setattr(sheet_rows, "_ROWS_AT_ONCE", 4)
    plan = make_plan()
    largest = plan.table.nlargest(9, "order_value")["item"]
    assert set(read("Orders", header=1)["Item"]) == set(largest)
    warning = "Only the 9 most important of 60 rows are here. All are in plan.csv."
    assert read("Levels").columns[0] == warning


def test_french(make_plan):
    make_plan(language="fr", order_cost=1234.5)
    assert "Mini-maxi (s,S)" in set(read("Niveaux")["Politique"])
    texts = read("Hypothèses", header=None, index_col=0)[1]
    assert texts["Coût de passation"] == "1\u202f234,50"
    assert texts["Historique"] == "Du 01/01/2023 au 31/12/2025, par mois"
    assert pd.read_csv("out/plan.csv")["policy"].isin(["qr", "rt", "ss"]).all()


def test_hostile_names_stay_text_in_the_workbook_and_the_csv(make_plan, hostile_tables):
    make_plan(**hostile_tables, language="fr")
    names = set(hostile_tables["items"]["item"])
    book = openpyxl.load_workbook("out/plan.xlsx")
    for column in "ABCD":
        assert {cell.value for cell in book["Commandes"][column][1:]} == names
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert "\n'=1+1," in Path("out/plan.csv").read_text()
    assert set(read_previous_plan("out/plan.csv").index) == names


@given(
    st.text(st.characters(codec="utf-8", max_codepoint=0xFF), min_size=1), st.floats(-1e15, 1e15)
)
@example("_x000D_ \x00\r\n😀 ", 1e-6)
def test_any_text_and_number_read_back(text, number):
    book = Book(LANGUAGES["en"])
    book.add_table("T", pd.DataFrame({"item": [text, "end"], "cost": [number, np.inf]}))
    book.save(Path("book.xlsx"))
    rows = CalamineWorkbook.from_path("book.xlsx").get_sheet_by_name("T").to_python()
    assert rows[1:] == [[text, pytest.approx(number, abs=1e-6)], ["end", ""]]
