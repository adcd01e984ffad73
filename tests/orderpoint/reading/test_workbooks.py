import re
import struct
from datetime import date
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
import xlwt

from forecasting.errors import InputError

HISTORY = [["Item", date(2024, 1, 1), date(2024, 2, 1)], [7500, 1.234, 4], ["0017", 0, 2]]
DEMAND = {"0017": [0, 2], "7500": [1.234, 4]}
ITEMS = [["Item", "Lead time (days)"], [7500, 30], ["0017", 60]]


def save(edit=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save("book.xlsx")
    return "book.xlsx"


def test_the_sheets_of_demand_and_items_are_found(read):
    book = save(Cover=[["Annual report"]], One=[["Title"], [], *HISTORY], Two=ITEMS)
    result = read(book, items=book)
    assert result.demand == DEMAND
    assert result.items["lead_time_days"].tolist() == [60, 30]


def test_ods_and_xls(read):
    pd.DataFrame(HISTORY).to_excel("book.ods", index=False, header=False)
    book = xlwt.Workbook()
    sheet = book.add_sheet("any")
    for r, row in enumerate([["Item", "JAN24", "FEB24"], *HISTORY[1:]]):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save("book.xls")
    assert read("book.ods").demand == read("book.xls").demand == DEMAND


def test_two_likely_sheets_need_a_choice(read):
    book = save(North=HISTORY, South=[HISTORY[0], ["B", 5, 6]])
    with pytest.raises(InputError, match=r"'North', 'South'.*--sheet"):
        read(book)
    with pytest.raises(InputError, match="no sheet 'East'"):
        read(book, sheet="East")
    assert read(book, sheet="north").demand == DEMAND
    assert read([f"{book}#North", f"{book}#South"]).demand == DEMAND | {"B": [5, 6]}


def test_true_numbers_keep_their_value_among_text_with_decimal_commas(read):
    book = save(S=[["Item", "2024-01"], ["A", 1.234], ["B", "2,5"], ["C", "1.234"]])
    assert read(book).demand == {"A": [1.234], "B": [2.5], "C": [1234]}


def test_a_merged_code_belongs_to_each_row_but_a_merged_quantity_counts_once(read):
    def merge(book):
        book["S"].merge_cells("A2:A4")
        book["S"].merge_cells("C3:C4")

    rows = [["A", "2024-01", 1], [None, "2024-02", 2], [None, "2024-03", None]]
    assert read(save(merge, S=[["item", "date", "quantity"], *rows])).demand == {"A": [1, 2, 0]}


@pytest.mark.parametrize(("cell", "message"), [("#REF!", "not a number"), ("=B2*2", "formulas")])
def test_errors_and_uncalculated_formulas_are_not_zeros(read, cell, message):
    with pytest.raises(InputError, match=f"row 2.*{message}"):
        read(save(S=[HISTORY[0], ["A", 1, cell]]))


def test_a_stray_cell_in_the_far_corner_is_refused_at_once(read):
    book = save(lambda book: book["S"].cell(1_000_000, 16_000, "x"), S=HISTORY)
    with pytest.raises(InputError, match="row 1000000"):
        read(book)


def test_dates_that_a_spreadsheet_half_converted(read):
    swapped = [["A", date(2024, day, 3), 1] for day in (4, 5, 6)]
    left = [["A", f"{day}/03/2024", 1] for day in (14, 15, 16)]
    with pytest.raises(InputError, match="swapped"):
        read(save(S=[["item", "date", "quantity"], *swapped, *left]))


def test_errors_in_xls_and_ods_are_not_zeros(read):
    book = xlwt.Workbook()
    sheet = book.add_sheet("any")
    for r, row in enumerate([["Item", "JAN24", "FEB24", "MAR24"], ["A", 1, None, 3]]):
        for c, cell in enumerate(row):
            sheet.row(r).set_cell_error(c, "#REF!") if cell is None else sheet.write(r, c, cell)
    book.save("book.xls")

    rows = [["Item", "JAN24", "FEB24", "MAR24"], ["A", 1, "#REF!", 3]]
    pd.DataFrame(rows).to_excel("plain.ods", index=False, header=False)
    calc = 'xmlns:c="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    error = f'<table:table-cell {calc} c:value-type="error" office:value-type="string" '
    error += 'office:string-value=""><text:p>#REF!'
    with ZipFile("plain.ods") as plain, ZipFile("book.ods", "w") as faulty:
        for name in plain.namelist():
            cell = r"<table:table-cell[^>]*><text:p>#REF!"
            faulty.writestr(name, re.sub(cell, error, plain.read(name).decode()))

    for name in ("book.xls", "book.ods"):
        with pytest.raises(InputError, match=r"row 2.*#REF!.*not a number"):
            read(name)


@pytest.mark.parametrize("addressed", [True, False])
def test_an_error_in_xml_with_a_namespace_prefix(read, addressed):
    with ZipFile(save(S=[HISTORY[0], ["A", "#REF!", 1]])) as plain, ZipFile("x.xlsx", "w") as other:
        for name in plain.namelist():
            xml = plain.read(name).decode()
            if name.startswith(("xl/worksheets/", "xl/workbook.xml")):
                xml = re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")
                xml = xml if addressed else re.sub(r' r="\w+"', "", xml)
            other.writestr(name, xml)
    with pytest.raises(InputError, match=r"row 2.*#REF!.*not a number"):
        read("x.xlsx")


def save_xlsb(last_cell):
    """The least that [MS-XLSB] asks for: a header, and an item with 4 and then `last_cell`."""

    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128])
            + bytes([len(body)])
            + body
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    rows = [[(6, wide(text)) for text in ("Item", "JAN24", "FEB24")]]
    rows += [[(6, wide("A")), (5, struct.pack("<d", 4)), last_cell]]
    sheet = record(129) + record(148, struct.pack("<4I", 0, 1, 0, 2)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        for column, (kind, value) in enumerate(row):
            sheet += record(kind, struct.pack("<II", column, 0) + value)
    book = (
        record(131) + record(143) + record(156, struct.pack("<II", 0, 1) + wide("r1") + wide("S"))
    )
    link = '<Relationship Id="r1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    with ZipFile("book.xlsb", "w") as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/workbook.bin", book + record(144) + record(132))
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return "book.xlsb"


@pytest.mark.parametrize("error", [(3, b"\x17"), (11, b"\x17" + bytes(10))])
def test_an_error_in_xlsb(read, error):
    assert read(save_xlsb((5, struct.pack("<d", 6)))).demand == {"A": [4, 6]}
    with pytest.raises(InputError, match=r"row 2.*#REF!.*not a number"):
        read(save_xlsb(error))


def test_a_header_too_far_down(read):
    with pytest.raises(InputError, match="header in row 121"):
        read(save(S=[["A remark"]] * 120 + HISTORY))
