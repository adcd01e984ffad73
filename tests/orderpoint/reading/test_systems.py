"""Synthetic exports with the headings and codes of common systems."""

# ruff: noqa: E501 - a row of a table reads best on one line

import pytest

from forecasting.errors import InputError
from orderpoint.reading.headers.schemas import SCHEMAS
from orderpoint.reading.vocabulary import CODES, HEADINGS, PROFILES, listed

ODOO = "Date Scheduled,Reference,Product,Source Location,Destination Location,Quantity"
SHOPIFY = "Name,Financial Status,Created at,Lineitem quantity,Lineitem sku,Cancelled at,Province,Id"
LEDGERS = {
    "types beside in and out": (
        "item,date,movement,in,out",
        ["A,{d},issue,0,10", "A,{d},scrap,0,5", "A,{d},transfer,0,40", "A,{d},receipt,55,0"], 120),
    "a return in the in column": ("item,date,type,in,out", ["A,{d},sale,,10", "A,{d},return,3,"], 84),
    "cancelled flag": ("item,date,quantity,is_cancelled", ["A,{d},100,0", "A,{d},300,1"], 1200),
    "void status": ("item,date,quantity,Statut", ["A,{d},1,Livrée", "A,{d},3,Annulée"], 12),
    "void under any heading": ("item,date,quantity,Tila", ["A,{d},1,posted", "A,{d},3,VOID"], 12),
    "sap debit and credit": ("MATNR,BUDAT,SHKZG,MENGE", ["A,{d},H,10", "A,{d},S,50"], 120),
    "sap marks beside types": (
        "MATNR,BUDAT,BWART,SHKZG,MENGE",
        ["A,{d},261,H,10", "A,{d},262,S,2", "A,{d},551,H,5", "A,{d},101,S,50"], 96),
    "sap 543": ("MATNR,BUDAT,BWART,MENGE", ["A,{d},261,-10", "A,{d},543,-5", "A,{d},101,50"], 180),
    "sap reversals": (
        "Item,Material,Plnt,MvT,Pstng Date,Qty in UnE,EUn,Quantity,BUn",
        ["1,A,1000,633,{d},-1,BOX,-10,EA", "2,A,1000,643,{d},-5,EA,-5,EA",
         "1,A,1000,644,{d},2,EA,2,EA", "1,A,1000,541,{d},-7,EA,-7,EA"], 156),
    "sap in french": ("Article;Div.;CMt;Date cpt.;Quantité;UQB", ["A;1;201;{d};3-;PCE", "A;1;101;{d};9;PCE"], 36),
    "odoo": (ODOO, [
        "{d},WH/IN/{n},A,Partners/Vendors,WH/Input,100", "{d},WH/INT/{n},A,WH/Input,WH/Stock,100",
        "{d},WH/OUT/{n},A,WH/Stock,Partners/Customers,100"], 1200),
    "odoo in french": ("Date,Référence,Produit,De,Vers,Fait,Statut", [
        "{d},X{n},A,WH/Stock,Partenaires/Clients,10,Fait", "{d},X{n},A,Partenaires/Clients,WH/Stock,1,Fait",
        "{d},X{n},A,WH/Stock,Emplacements virtuels/Rebut,5,Fait",
        "{d},X{n},A,WH/Stock,Emplacements virtuels/Production,2,Fait",
        "{d},X{n},A,Emplacements virtuels/Production,WH/Stock,50,Fait",
        "{d},X{n},A,WH/Stock,Partenaires/Clients,70,En attente",
        "{d},X{n},A,Partenaires/Fournisseurs,Partenaires/Clients,9,Fait"], 132),
    "odoo with places in finnish": (ODOO, [
        "{d},WH/IN/{n},A,Kumppanit/Toimittajat,WH/Varasto,100",
        "{d},WH/OUT/{n},A,WH/Varasto,Kumppanit/Asiakkaat,7"], 84),
    "erpnext": ("Date,Item,In Qty,Out Qty", ["{d},A,100,0", "{d},A,0,-100"], 1200),
    "erpnext vouchers": ("Date,Item,Stock UOM,In Qty,Out Qty,Balance Qty,Voucher Type,Voucher #", [
        "{d},A,Nos,0,-10,5,Delivery Note,DN{n}", "{d},A,Nos,0,-3,5,Stock Entry,SE{n}",
        "{d},A,Nos,0,-40,5,Stock Entry,T{m.month}", "{d},A,Nos,40,0,5,Stock Entry,T{m.month}",
        "{d},A,Nos,0,-6,5,Stock Reconciliation,R{n}", "{d},A,Nos,90,0,5,Purchase Receipt,P{n}"], 156),
    "business central": (
        "Posting Date,Entry Type,Item No.,Quantity,Transaction Type,Qty. per Unit of Measure",
        ["{d},Purchase,A,100,,10", "{d},Sale,A,-100,,10", "{d},Negative Adjmt.,A,-9,,1",
         "{d},Assembly Consumption,A,-1,,1"], 1212),
    "business central in german": (
        "Buchungsdatum,Postenart,Artikelnr.,Menge", ["{d},Verkauf,A,-4", "{d},Abgang,A,-9"], 48),
    "shopify": (SHOPIFY, [
        "#{n},paid,{d} 10:00:00 -0500,2,A,,ID,5{n}", "#{n},paid,{d} 10:00:00 -0500,1,,,ID,5{n}",
        "#C{m.month},refunded,{d} 11:00:00 -0500,7,A,{d} 12:00:00 -0500,ID,6{n}",
        "#C{m.month},,{d} 11:00:00 -0500,9,A,,,"], 24),
    "sap in italian": ("Materiale;Mag.;TMv;Doc. mat.;Data reg.;Qtà in UMI;Importo DI", [
        "A;0001;261;49{n};{d};-3;-4,50", "A;0001;101;50{n};{d};30;45,00"], 36),
    "sap codes under any heading": ("item;date;RRu;qty", ["A;{d};261;3", "A;{d};101;30"], 36),
    "sap's list in blocks": ("Material;Material Description;Plnt;;\nSLoc;MvT;Pstng Date;Qty in UnE;EUn\nA;Bolt;1000;;",
        ["0001;261;{d};3-;EA", "0001;101;{d};30;EA"], 36),
    "odoo with headings in polish": ("Data,Odnośnik,Produkt,Skąd,Dokąd,Qty", [
        "{d},WH/OUT/{n},A,WH/Zapas,Partnerzy/Klienci,10", "{d},WH/IN/{n},A,Partnerzy/Dostawcy,WH/Zapas,30"], 120),
    "returns in a column": ("item,date,sold,returned", ["A,{d},10,2"], 96),
    "a way to pay is no movement": ("item,date,qty,Paid by", ["A,{d},1,Invoice", "A,{d},2,Check"], 36),
    "stock card": ("Item,Date,Stock In,Stock Out,Balance", ["A,{d},9,4,5"], 48),
}  # fmt: skip


@pytest.mark.parametrize(("header", "rows", "total"), LEDGERS.values(), ids=LEDGERS)
def test_ledgers(read, monthly, header, rows, total):
    result = read(monthly(header, *rows))
    assert result.totals == {"A": total}
    assert "may bear" not in result.warned
    assert "unknown" not in result.warned


def test_places_that_are_not_known_can_be_named(read, monthly):
    text = monthly(ODOO, "{d},X{n},A,Varasto,Asiakkaat,7", "{d},X{n},A,Toimittajat,Varasto,9")
    with pytest.raises(InputError, match=r"'Asiakkaat'.*PLACE=issue"):
        read(text)
    assert read(text, movement={"Asiakkaat": "issue"}).totals == {"A": 84}


def test_items_as_group_headings(read, monthly):
    text = monthly("Type,Date,Num,Name,Qty\nB100 (Bolt),,,,", "Invoice,{d},{n},Shop,10")
    text += "Total B100 (Bolt),,,,120\n" + monthly("G200 (Glue),,,,", "Invoice,{d},{n},Shop,4")
    result = read(text + "Total G200 (Glue),,,,48\n", items="item,on_hand\nB100,5\nG200,6\n")
    assert result.totals == {"B100 (Bolt)": 120, "G200 (Glue)": 48}
    assert result.items["on_hand"].tolist() == [5, 6]


@pytest.mark.parametrize(
    ("header", "heading", "rows", "footer"),
    [
        (",Date,Transaction Type,Num,Customer,Qty,Sales Price,Amount", "Parts,,,,,,,\nA,,,,,,,",
         [",{d},Invoice,{n},Shop,5,2,10", ",{d},Credit Memo,{n},Shop,-1,2,-2"], "Total for A,,,,,48,,96"),
        ("Date;Quantité", "A;", ["{d};4"], "Total A;48"),
        ("Item,Date,Qty", "A,,", [",{d},4"], "Total,,48"),
    ],
)  # fmt: skip
def test_group_headings_in_other_places(read, monthly, header, heading, rows, footer):
    assert read(monthly(f"{header}\n{heading}", *rows) + f"{footer}\n").totals == {"A": 48}


def test_health_sites_with_their_last_closing_stock(read, monthly):
    header = "year,month,site_code,product_code,stock_received,stock_distributed,stock_end"
    rows = "{m.year},{m.month},S1,A,100,100,{n}", "{m.year},{m.month},S2,A,10,10,40"
    result = read(monthly(header, *rows))
    assert result.totals == {"S1_A": 1200, "S2_A": 120}
    assert result.items["on_hand"].tolist() == [1100, 40]


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        (
            "Material,Plant,Storage Location,Unrestricted,Transit and Transfer,Quality Inspection,"
            "Blocked,Value Unrestricted\nA,1,0001,10,0,2,1,99\nA,1,0002,10,0,0,0,99\n",
            {"on_hand": 20, "on_order": 2},
        ),
        (
            "Internal Reference,Name,Sales Price,Cost,Quantity On Hand,Incoming,Outgoing\n"
            "A,Bolt,9,4,10,5,3\n",
            {"unit_cost": 4, "on_hand": 10, "on_order": 5, "backorders": 3},
        ),
        (
            "Product,Location,Quantity,Reserved Quantity,product_uom_qty\n"
            "[A] Bolt,WH/Stock,10,1,\n[A] Bolt,Partners/Customers,500,0,\n",
            {"on_hand": 10, "backorders": 1},
        ),
        (
            "Item Code,Actual Qty,Ordered Qty,Reserved Qty,Reserved for Production,Projected Qty\n"
            "A,10,5,1,2,12\n",
            {"on_hand": 10, "on_order": 5, "backorders": 3},
        ),
        (
            "No.,Type,Inventory,Base Unit of Measure,Qty. on Purch. Order,Lead Time Calculation\n"
            "A,Inventory,10,PCS,5,2W\n",
            {"lead_time_days": 14, "on_hand": 10, "on_order": 5},
        ),
        (
            "Handle,Title,SKU,Incoming,Unavailable,Committed,Available,On hand\nt,Tee,A,5,2,3,5,10\n",
            {"on_hand": 8, "on_order": 5, "backorders": 3},
        ),
    ],
)
def test_stock_lists(read, steady, items, expected):
    result = read(steady, items=items)
    assert result.items.select_dtypes("number").loc["A"].to_dict() == expected
    assert "may bear" not in result.warned


def test_sap_purchasing_documents_with_no_due_date(read, steady):
    orders = """
        Purchasing Document,Item,Document Date,Material,Deletion Indicator,Order Quantity,\
Order Unit,Quantity in SKU,Stockkeeping unit,Still to be delivered (qty)
        45001,10,2024-12-20,A,,5,BOX,50,EA,3
        45001,20,2024-12-20,A,L,9,BOX,90,EA,9
        """
    result = read(steady, open_orders=orders, items="item,lead_time_days\nA,30\n")
    assert result.open_orders.astype({"due": str}).to_numpy().tolist() == [["A", "2025-01-19", 30]]


def test_the_profiles_name_only_real_roles_and_meanings():
    roles = {"ignore", *(role for schema in SCHEMAS for role in schema.roles)}
    meanings = {"ignore", "issue_or_transfer", *(m for subject in CODES.values() for m in subject)}
    for profile in PROFILES:
        assert {role for lists in profile.columns.values() for role in lists} <= roles
        for codes in (profile.codes, profile.own_codes):
            assert {meaning for lists in codes.values() for meaning in lists} <= meanings


def test_headings_are_listed_in_plain_words():
    lists = [HEADINGS, *(each for profile in PROFILES for each in profile.columns.values())]
    names = {name for each in lists for names in each.values() for name in listed(names)}
    assert [
        n for n in names if not (n.isascii() and n.islower() and "".join(n.split()).isalnum())
    ] == []


def test_what_goes_out_under_an_unknown_type_counts_with_a_warning(read, monthly):
    result = read(monthly("item,date,movement,in,out", "A,{d},Z1,0,10", "A,{d},scrap,0,5"))
    assert (result.totals, "'Z1'" in result.warned) == ({"A": 120}, True)
