import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.errors import InputError


def position(items):
    figures = items.reindex(columns=["on_hand", "on_order", "backorders"]).fillna(0).loc["A"]
    return figures @ [1, 1, -1]


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ("item,on_hand,reserved\nA,250,240", 10),
        ("item,on_hand,Incoming\nA,50,500", 550),
        ("Article;Stock;Qté réservée;Stock bloqué;Périmé\nA;100;10;20;5", 65),
        ("item,on_hand,available\nA,100,70", 70),
        ("item,on_hand,reserved,available\nA,100,30,70", 70),
        ("item,available,reserved\nA,70,30", 70),
        ("item,on_hand,allocated,backorders\nA,100,30,5", 65),
        ("item,on_hand,Qty allocated to orders,QC hold qty\nA,100,10,5", 85),
        ("item,on_hand,Blocked\nA,100,40", 60),
        ("item,bin,on_hand\nA,R1,60\nA,R2,60", 120),
        ("item,lot,on_hand\nA,L1,10\nA,L2,30", 40),
        ("item,lot,on_hand,on_order\nA,L1,10,7\nA,L2,10,7", 27),
        ("item,Hylly,on_hand\nA,R1,60\nA,R2,60", 120),
        ("item,warehouse,on_hand\nA,N,60\nA,S,-10", 50),
        ("item,on_hand\nA,60\nA,60", 60),
        ("item,lot,expiry,on_hand\nA,L1,2024-12-31,10\nA,L2,2025-06-30,30\nA,L3,2999-12-31,1", 31),
        ("item,lot,status,on_hand\nA,L1,Quarantine,10\nA,L2,Released,30", 30),
        ("item,bin,on_hand,uom\nA,R1,2,kg\nA,R2,500,g", 2.5),
    ],
)
def test_the_stock_that_counts(read, steady, items, expected):
    result = read(steady, items=f"{items}\n", today="2025-01-01")
    assert position(result.items) == expected
    assert "no_order" not in result.items


def test_snapshots_and_other_stores_are_not_summed(read, steady, monthly):
    with pytest.raises(InputError, match="different on_hand"):
        read(steady, items="item,counted,on_hand\nA,2024-11-30,5\nA,2024-12-31,6\n")
    history = monthly("item,plant,date,quantity", "A,N,{d},1")
    result = read(history, items="item,plant,on_hand\nA,N,5\nA,S,900\n")
    assert (position(result.items), "'S'" in result.warned) == (5, True)


def test_merged_stores_get_the_mean_price_of_their_stock(read, monthly):
    history = monthly("item,store,date,quantity", "A,N,{d},1", "A,S,{d},1")
    items = "item,store,on_hand,unit_cost,lead_time_days\nA,N,30,2,10\nA,S,10,6,20\n"
    merged = read(history, items=items, stores="merge").items.loc["A"]
    assert merged.to_dict() == {"unit_cost": 3, "lead_time_days": 20, "on_hand": 40}
    beside = monthly("item,store,date,quantity,cost", "A,N,{d},1,2", "A,S,{d},1,6")
    assert read(beside, stores="merge").items.loc["A", "unit_cost"] == 4


@pytest.mark.parametrize(
    ("heading", "fine", "stopped", "reason"),
    [
        ("status", "Active", "Discontinued", "discontinued"),
        ("Statut", "Actif", "Obsolète - ne pas commander", "discontinued"),
        ("Estado", "Activo", "Bloqueada", "blocked"),
        ("Tila", "active", "obsolete", "discontinued"),
        ("Item status", "Stocked", "Non-Stock", "non-stock"),
        ("Blocked", "No", "Yes", "blocked"),
        ("Gesperrt", "", "X", "blocked"),
        ("Active", "TRUE", "FALSE", "discontinued"),
        ("Active", "", "0", "discontinued"),
        ("Maintain Stock", "1", "0", "non-stock"),
        ("End of Life", "2099-12-31", "2024-06-30", "discontinued"),
    ],
)
def test_items_that_are_not_ordered(read, steady, heading, fine, stopped, reason):
    result = read(steady, items=f"item;{heading}\nA;{fine}\nB;{stopped}\n", today="2025-01-01")
    assert result.items["no_order"].fillna("").tolist() == ["", reason]
    assert not result.warned


def test_an_unknown_status_of_an_item_is_a_warning_until_it_is_named(read, steady):
    items = "item,status\nA,Z4\n"
    assert "'Z4'" in read(steady, items=items).warned
    assert read(steady, items=items, status={"z4": "blocked"}).items["no_order"].tolist() == [
        "blocked"
    ]


def test_a_blocked_item_with_lots_keeps_its_stock(read, steady):
    items = read(steady, items="item,lot,on_hand,Blocked\nA,L1,5,Yes\nA,L2,5,Yes\n").items
    assert items.loc["A"].to_dict() == {"on_hand": 10, "no_order": "blocked"}


def test_the_latest_status_in_a_history_holds(read):
    text = "item,date,quantity,status\nA,2024-01,1,Active\nA,2024-02,1,Discontinued\n"
    assert read(text).items["no_order"].tolist() == ["discontinued"]


def test_history_stock_and_orders_pass_along_a_chain(read):
    result = read(
        "item,2024-01,2024-02,2024-03\nA,5,0,0\nB,0,6,1\nC,0,0,7\n",
        items="item,on_hand,expired,Remplacé par,introduced\nA,9,2,B,\nB,1,0,C,\nC,2,0,-,2024-03\n",
        open_orders="item,due,quantity\nB,2024-05-01,4\n",
    )
    assert result.demand == {"A": [0, 0, 0], "B": [0, 0, 0], "C": [5, 6, 8]}
    assert result.items["on_hand"].tolist() == [0, 0, 10]
    assert result.items["no_order"].fillna("").tolist() == ["replaced", "replaced", ""]
    assert result.items["replaced_by"].fillna("").tolist() == ["C", "C", ""]
    assert result.open_orders["item"].tolist() == ["C"]


def test_a_successor_in_no_table_inherits_and_one_may_name_its_predecessor(read, steady):
    result = read(steady, items="item,unit_cost,superseded by\nA,3,NEW\n")
    assert (result.totals["NEW"], result.items.loc["NEW", "unit_cost"]) == (1200, 3)
    assert "'NEW'" in result.warned
    assert read(steady, items="item,replaces\nA,\nB,A\nC,X\n").totals == {"A": 0, "B": 1200, "C": 0}


def test_a_part_is_replaced_in_every_store(read):
    result = read("store,item,2024-01\nN,A,1\nS,A,2\nN,B,4\n", items="item,replaced_by\nA,B\nB,\n")
    assert result.totals == {"N_A": 0, "N_B": 5, "S_A": 0, "S_B": 2}


@given(st.lists(st.none() | st.integers(0, 6), min_size=7, max_size=7))
def test_chains_agree_with_walking_them(read, successors):
    def last(item, steps=0):
        if successors[item] in (None, item) or steps > 7:
            return None if steps > 7 else item
        return last(successors[item], steps + 1)

    demand = "item,2024-01\n" + "".join(f"P{i},{2**i}\n" for i in range(7))
    rows = (f"P{i},{'' if s is None else f'P{s}'}\n" for i, s in enumerate(successors))
    items = "item,replaced_by\n" + "".join(rows)
    ends = [last(item) for item in range(7)]
    if None in ends:
        with pytest.raises(InputError, match="in a circle"):
            read(demand, items=items)
    else:
        expected = {f"P{i}": sum(2**j for j in range(7) if ends[j] == i) for i in range(7)}
        assert read(demand, items=items).totals == expected


@pytest.mark.parametrize(
    ("items", "cost"),
    [
        ("pack_size,pack_price\nA,100,50", 0.5),
        ("Price per 100\nA,50", 0.5),
        ("price,per\nA,50,100", 0.5),
        ("Unit Price,Cost\nA,20,8", 8),
        ("Prix unitaire,Coût\nA,20,8", 8),
        ("Price,Case price,Units per case\nA,,24,12", 2),
        ("uom,pack_size,pack_price\nA,BOX,100,50", 50),
    ],
)
def test_the_cost_of_one_unit(read, steady, items, cost):
    assert read(steady, items=f"item,{items}\n").items.loc["A", "unit_cost"] == cost


def test_a_price_of_zero_is_missing(read, steady):
    result = read(steady, items="item,unit_cost\nA,0\nB,5\n")
    assert result.items["unit_cost"].isna().tolist() == [True, False]
    assert "prices of 0" in result.warned


@pytest.mark.parametrize(
    ("unit", "items", "expected"),
    [
        ("EA", "uom,factor\nA,5,50,BOX,100", [0.5, 500]),
        ("EA", "uom,pack_size\nA,5,50,BOX,100", [0.5, 500]),
        ("pcs", "uom\nA,5,50,Box of 10", [5, 50]),
        ("g", "uom\nA,5,50,KG", [0.05, 5000]),
        ("Nos", "uom\nA,5,50,Each", [50, 5]),
        ("", "stock unit,issue unit,conversion\nA,5,50,Tube,Tablet,10", [5, 50]),
        ("BOX", "uom,purchase uom,factor\nA,500,0.5,EA,BOX,100", [50, 5]),
    ],
)
def test_stock_and_price_are_converted_to_the_unit_of_the_history(
    read, monthly, unit, items, expected
):
    history = monthly("item,date,quantity,uom", f"A,{{d}},100,{unit}")
    result = read(history, items=f"item,on_hand,cost,{items}\n")
    assert result.items.loc["A", ["unit_cost", "on_hand"]].tolist() == pytest.approx(expected)
    assert "cannot be converted" not in result.warned


def test_units_with_no_factor_are_a_warning(read, monthly):
    history = monthly("item,date,quantity,uom", "A,{d},100,EA")
    assert "'BOX' beside 'EA'" in read(history, items="item,on_hand,uom\nA,5,BOX\n").warned
    mixed = monthly("item,date,quantity,uom", "A,{d},1,EA", "A,{d},1,BOX")
    assert "'BOX' beside 'EA'" in read(mixed).warned
    assert read(mixed, items="item,pack_size\nA,9\n").totals == {"A": 120}


def test_grams_and_kilos(read, monthly):
    history = monthly("item,date,quantity,Unit of Entry", "A,{d},2,KG", "A,{d},2000,G")
    assert read(history).totals == {"A": 48000}
    assert read(history, items="item,uom\nA,kg\n").totals == {"A": 48}


def test_orders_come_in_whole_purchase_units(read, steady):
    result = read(
        steady,
        items="item,uom,purchase_uom,conversion_factor\nA,EA,Drum,25\n",
        open_orders="item,due,quantity,uom\nA,2025-02-01,2,Drum\nA,2025-03-01,7,EA\n",
    )
    assert result.items.loc["A", "pack_size"] == 25
    assert result.open_orders["quantity"].tolist() == [50, 7]


@pytest.mark.parametrize(
    ("header", "rows", "expected"),
    [
        ("quantity,status", ["300,cancel", "200,Fully Received", "9,Draft", "1,Confirmed"], 1),
        (
            "quantity,Statut",
            ["3,Soldée", "5,Partiellement reçue", "7,Non reçue", "9,Brouillon"],
            12,
        ),
        ("quantity,Status,Receipt status", ["3,Approved,Received", "5,Approved,Pending"], 5),
        ("quantity,Stage", ["3,Received", "5,Open", "9,Draft"], 5),
        ("quantity,Received date", ["3,2024-12-20", "5,"], 5),
        ("quantity,Closed", ["3,yes", "5,no"], 5),
        ("Quantity,Received", ["200,190"], 10),
        ("Ordered quantity,Received,Cancelled qty", ["200,100,30"], 70),
        ("open_quantity", ["-5", "60"], 60),
        ("Qty,UOM,Stock Qty,Stock UOM", ["5,Box,500,Nos"], 500),
        ("Qty,Received Qty,UOM,UOM Conversion Factor", ["5,2,Box,100"], 300),
    ],
)
def test_what_is_open(read, steady, header, rows, expected):
    orders = f"Item Code,Due Date,{header}\n" + "".join(f"A,2025-02-01,{row}\n" for row in rows)
    result = read(steady, open_orders=orders)
    assert (result.open_orders["quantity"].sum(), result.warned) == (expected, "")


def test_an_unknown_status_of_an_order_is_a_warning_until_it_is_named(read, steady):
    orders = "item,due,quantity,status\nA,2025-02-01,300,Z7\n"
    result = read(steady, open_orders=orders)
    assert (len(result.open_orders), "'Z7'" in result.warned) == (1, True)
    assert read(steady, open_orders=orders, status={"Z7": "closed"}).open_orders.empty


def known(result):
    return result.known_demand.astype({"date": str}).to_numpy().tolist()


def test_demand_known_ahead(read, steady):
    result = read(steady, future="item,date,quantity\nA,2025-01-11,900\nA,2024-12-01,100\n")
    assert known(result) == [["A", "2025-01-11", 900]]
    assert not result.panel.known_covariates
    book = """
        item,Customer,Due date,Qty,Delivered,Status
        A,X,2024-12-20,10,4,Open
        A,Y,2025-02-01,50,0,Cancelled
        A,Z,2025-03-01,7,0,Planned
        """
    assert known(read(steady, future=book)) == [["A", "2025-01-01", 6], ["A", "2025-03-01", 7]]


def test_a_reservation_and_its_order_count_once(read, steady):
    future = "item,date,quantity\nA,2025-02-01,30\nA,2025-01-11,20\n"
    result = read(steady, future=future, items="item,on_hand,reserved\nA,100,25\n")
    assert (known(result), position(result.items)) == ([["A", "2025-02-01", 25]], 75)


def test_days_out_of_stock_correct_their_period(read):
    rows = "A,2024-04,10,27\nA,2024-05,100,0\nA,2024-06,1,29\nA,2024-07,50,15\n"
    assert read("item,date,quantity,days out of stock\n" + rows).demand == {
        "A": [100, 100, None, 97]
    }


@pytest.mark.parametrize(("typed", "kept"), [(4006381333931, None), (100100, 100100)])
def test_a_typing_error_is_named(read, steady, typed, kept):
    result = read(steady.replace(",100", f",{typed}", 1))
    assert f"{typed} for item 'A' (demand.csv, row 2)" in result.warned
    assert result.demand["A"][0] == kept


def test_a_lump_is_no_typing_error(read):
    assert not read("item,2024-01,2024-02,2024-03,2024-04\nA,1,2,1,900\nB,1,0,0,20000\n").warned


@pytest.mark.parametrize(
    ("header", "row"),
    [("movement,quantity", "issue,{}"), ("in,out", "0,{}"), ("type,in,out", "sale,,{}")],
)
def test_not_available_in_a_ledger_is_not_zero(read, header, row):
    lines = "".join(f"A,2024-0{m},{row.format(q)}\n" for m, q in enumerate([4, "N/A", 5], start=1))
    assert read(f"item,date,{header}\n{lines}").demand == {"A": [4, None, 5]}


def test_a_supplier_is_one_however_it_is_written(read, steady):
    receipts = "supplier,order_date,delivery_date\nACME,2024-01-01,2024-02-01\n"
    result = read(steady, items="item,supplier\nA,Acme\nB,Acme\nC,acme.\n", receipts=receipts)
    assert {*result.items["supplier"], *result.receipts["supplier"]} == {"Acme"}
    assert "differ only in their spelling" in result.told


def test_criticality_and_review_dates(read, steady):
    items = read(steady, items="item;Criticité;Prochaine révision\nA;1;2025-03-01\n").items
    assert items.loc["A"].astype(str).tolist() == ["1", "2025-03-01 00:00:00"]
