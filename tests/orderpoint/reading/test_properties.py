import gzip
import io
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from forecasting.errors import InputError
from orderpoint.reading.headers.schemas import SCHEMAS
from orderpoint.reading.vocabulary import HEADINGS, listed

EXAMPLES = int(os.environ.get("ORDERPOINT_EXAMPLES", "100"))
CODES = ["0017", "17", "NA", "Câble 3", "A-1", 'Tube 1/2"', "a,b;c", "1e5", "2024", "TRUE"]
HEADERS = [("item", "date", "quantity"), ("Référence", "Date", "Qté"), ("unique_id", "ds", "y")]
DAY_FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%Y%m%d", "%F 00:00"]
CALENDARS = {
    "day": ("D", DAY_FORMATS),
    "week": ("W-MON", [*DAY_FORMATS, "%G-W%V"]),
    "month": ("MS", [*DAY_FORMATS, "%b%y", "%Y-%m", "%B %Y"]),
    "year": ("YS", ["%Y", "%Y-12-31"]),
}
SAMPLES = {
    "demand": [
        b"item,date,quantity,in_stock,promo\nA,2024-01-01,3,1,x\nA,2024-02-01,2.5,0,y\n",
        b"Title\nRef;Magasin;Prix;janv.-24;02/2024;Total\nA;N;1,5;3;;3\nA;S;2;1;2;3\nTotal;;;4;2;6\n",
        b"Material\tPosting Date\tMvT\tQty\nA\t31.01.2024 10:00\t261\t1,5-\nA\t1.2.2024\t101\t4\n",
        b"item,year,week,Type,qty\nA,2024,1,S,3\nA,2024,2,E,4\n",
    ],
    "items": [
        b"item,lead_time,unit_cost,on_hand,fill_rate,introduced,x\nA,3w,2,-1,95%,2024-02,k\n"
    ],
    "open_orders": [b"item,due,quantity\nA,15/03/2024,4\nB,,1\n"],
    "future": [b"item,date,promo\nA,2024-03-01,x\nA,2024-04-01,y\n"],
    "receipts": [b"item,vendor,order_date,delivery_date,price\nA,V,1/2/2023,13/2/2023,4\n"],
    "price_breaks": [b"item,min_quantity,unit_cost\nA,0,5\nA,10,4.5\n"],
}
SPLINTERS = [b"", b",", b";", b"\n", b'"', b"-", b"0", b"9", b" ", b"\0", b"\xe9", b"Total", b"e9"]


@st.composite
def panels(draw):
    period = draw(st.sampled_from(list(CALENDARS)))
    start = draw(st.dates(pd.Timestamp("1995").date(), pd.Timestamp("2030").date()))
    dates = pd.date_range(start, periods=draw(st.integers(2, 15)), freq=CALENDARS[period][0])
    items = draw(st.lists(st.sampled_from(CODES), min_size=1, max_size=4, unique=True))
    random = np.random.default_rng(draw(st.integers(0, 99)))
    quantity = random.choice([0, 0, 1, 12, 0.125, 1.125, 2021, 45300.5], (len(items), len(dates)))
    quantity[0, 0] = 2.5  # one number that shows the decimal mark
    return period, pd.DataFrame(quantity, items, dates)


def lay_out(draw, panel, labels):
    item, date, quantity = draw(st.sampled_from(HEADERS))
    panel = panel.set_axis(labels, axis=1).rename_axis(index=item, columns=date)
    if draw(st.booleans()):
        return panel.iloc[:, :: draw(st.sampled_from([1, -1]))].reset_index()
    rows = panel.stack().rename(quantity).reset_index().sample(frac=1, random_state=0)
    return rows[draw(st.permutations(list(rows)))]


def save(draw, table):
    container = draw(st.sampled_from(["text", "text", "gzip", "parquet", "xlsx"]))
    buffer = io.BytesIO()
    if container == "parquet":
        table.to_parquet(buffer, index=False)
    elif container == "xlsx":
        table.to_excel(buffer, index=False, startrow=draw(st.integers(0, 2)))
    else:
        marks = str.maketrans(",.", draw(st.sampled_from([",.", ".,", " ,", "'."])))
        text = draw(st.sampled_from(["", "Export of 2024-05-01\n\n"])) + table.to_csv(
            sep=draw(st.sampled_from(",;\t|")),
            lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
            float_format=lambda number: f"{number:,}".removesuffix(".0").translate(marks),
            index=False,
        )
        data = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
        return gzip.compress(data) if container == "gzip" else data
    return buffer.getvalue()


@settings(max_examples=EXAMPLES)
@given(panels(), st.data())
def test_a_panel_in_any_form_reads_back_equal(read, drawn, data):
    period, panel = drawn
    form = data.draw(st.sampled_from(CALENDARS[period][1]))
    saved = save(data.draw, lay_out(data.draw, panel, panel.columns.strftime(form)))
    try:
        result = read(saved)
    except InputError as error:
        if "--date-order" not in str(error):
            raise
        result = read(saved, date_order="month-first" if form[1] == "m" else "day-first")
    assert result.demand == panel.T.to_dict("list")
    assert result.calendar == (period, str(panel.columns[0].date()), panel.shape[1])


@settings(max_examples=EXAMPLES)
@given(st.sampled_from([b"", b"PAR1", b"PK\3\4", b"\x1f\x8b", b"\xff\xfe", b"item,"]), st.binary())
def test_arbitrary_bytes_give_a_result_or_a_clear_error(read, magic, data):
    with suppress(InputError):
        assert read(magic + data).panel.quantity.min() >= 0


@settings(max_examples=3 * EXAMPLES)
@given(st.sampled_from(list(SAMPLES)), st.data())
def test_a_damaged_table_gives_a_sound_result_or_a_clear_error(read, name, data):
    text = data.draw(st.sampled_from(SAMPLES[name]))
    for _ in range(data.draw(st.integers(1, 3))):
        start, length = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 12))
        text = text[:start] + data.draw(st.sampled_from(SPLINTERS)) + text[start + length :]
    Path("sound.csv").write_bytes(SAMPLES["demand"][0])
    with suppress(InputError):
        quantity = read(**{"demand": "sound.csv", name: text}).panel.quantity
        assert np.isfinite(quantity).all()
        assert quantity.min() >= 0


CELLS = [
    ["1", "0", "12", "-3", "2.5", ""],
    ["yes", "no", ""],
    ["A", "B", "C", ""],
    ["EA", "BOX", "kg", "g", ""],
    ["2024-01-01", "2024-02-01", "2024-05-01", ""],
    [
        "open",
        "cancelled",
        "blocked",
        "issue",
        "return",
        "H",
        "Z9",
        "Partners/Customers",
        "WH/Stock",
    ],
    ["", "N/A"],
]
KEYS = {
    "demand": "item,date,quantity",
    "items": "item",
    "open_orders": "item,due,quantity",
    "future": "item,date,quantity",
}


@settings(max_examples=2 * EXAMPLES)
@given(
    st.sampled_from([schema for schema in SCHEMAS if schema.name in KEYS]),
    st.randoms(use_true_random=True),
)
def test_any_roles_with_any_cells_give_a_sound_result_or_a_clear_error(read, schema, random):
    keys = KEYS[schema.name].split(",")
    roles = random.sample([role for role in schema.roles if role not in keys], random.randint(1, 5))
    kinds = [CELLS[2][:3], CELLS[4][:3], CELLS[0][:3]][: len(keys)]
    kinds += [random.choice(CELLS[:1] * 3 + CELLS) for _ in roles]
    header = keys + [listed(HEADINGS[role])[0] for role in roles]
    rows = [[random.choice(kind) for kind in kinds] for _ in range(random.randint(1, 7))]
    text = "".join(",".join(row) + "\n" for row in [header, *rows])
    history = "item,date,quantity,uom\nA,2024-01-01,1,EA\nB,2024-02-01,2,kg\n"
    with suppress(InputError):
        result = read(**{"demand": history, schema.name: text})
        assert np.isfinite(result.panel.quantity).all()
        assert result.panel.quantity.min() >= 0
        figures = result.items.select_dtypes("number").fillna(0).to_numpy()
        assert (np.isfinite(figures) & (figures >= 0)).all()
        for lines in (result.open_orders, result.known_demand):
            assert lines is None or (lines["quantity"] > 0).all()
