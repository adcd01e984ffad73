import gzip
import io
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from forecasting.errors import InputError
from orderpoint.reading import limits
from orderpoint.reading.files import sources

TEXT = "item,date,quantity\nCâble,2024-01-01,3\nCâble,2024-02-01,4\n0017,2024-02-01,2.5\n"
DEMAND = {"0017": [0, 2.5], "Câble": [3, 4]}


def frame():
    return pd.read_csv(io.StringIO(TEXT), dtype={"item": str}, parse_dates=["date"])


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(TEXT.replace(",", separator).encode() for separator in (";", "\t", "|", ", ", "   ")),
        *(TEXT.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n", ",\n")),
        TEXT.encode().replace("â".encode(), "â".encode("cp1252"), 1),
        TEXT.replace("â", "a\u0302", 1).encode(),
        TEXT.replace("0017", '"=""0017"""').encode(),
        TEXT.replace("0017", "0017\0\0").encode(),
        ("sep=;\n" + TEXT.replace(",", ";")).encode(),
        ("Issues by item\nFrom,2024-01-01,to,2024-02-29\n\n" + TEXT).encode(),
        (TEXT + "\n,,\nTotal,,9.5\nPrinted on 2 April 2024\n\x1a").encode(),
        TEXT.replace("0017", "Câble total,,7\nitem,date,quantity\n0017").encode(),
        "".join(f"|{line.replace(',', ' |')}|\n{'-' * 30}\n" for line in TEXT.split()).encode(),
        gzip.compress(TEXT.encode("utf-16")),
    ],
)
def test_every_way_to_save_text_reads_alike(read, data):
    assert read(data).demand == DEMAND


@pytest.mark.parametrize("encoding", ["cp850", "mac_roman"])
def test_dos_and_mac_accents_are_recognised(read, encoding):
    text = "Référence;Date;Quantité\nRésistance à câble;2024-01;3\n"
    assert read(text.encode(encoding)).demand == {"Résistance à câble": [3]}


def test_a_few_letters_of_another_script_need_their_encoding(read):
    data = TEXT.replace("Câble", "Кабель").encode("cp1251")
    with pytest.raises(InputError, match=r"row 2 .*--encoding"):
        read(data)
    assert read(data, encoding="cp1251").demand["Кабель"] == [3, 4]


def test_a_large_file_is_spooled_to_disk(read, monkeypatch):
    monkeypatch.setattr(sources, "_IN_MEMORY_BYTES", 10)
    assert read(gzip.compress(TEXT.encode())).demand == DEMAND


def test_standard_input(read, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    assert read("-").demand == DEMAND


def test_a_folder_of_mixed_files(read):
    Path("history").mkdir()
    frame()[:1].to_parquet("history/january.parquet")
    frame()[1:2].to_excel("history/february.xlsx", index=False)
    Path("history/more.csv").write_text("Article;févr.-24\n0017;2,5\n", encoding="utf-8")
    Path("history/~$february.xlsx").write_text("a lock file")
    assert read("history").demand == DEMAND


def test_one_file_settles_the_date_order_of_another(read):
    Path("a.csv").write_text("item,date,quantity\nA,01/02/2024,1\n")
    Path("b.csv").write_text("item,date,quantity\nA,15/02/2024,2\n")
    assert read("*.csv").calendar == ("week", "2024-02-01", 3)


def test_an_error_names_the_row_in_its_own_file(read):
    Path("a.csv").write_text(TEXT, encoding="utf-8")
    Path("b.csv").write_text("Title\n\nitem,date,quantity\n\nA,2024-01-01,two\n")
    with pytest.raises(InputError, match=r"b\.csv, row 5: 'two' in column 'quantity' \(item 'A'\)"):
        read(["a.csv", "b.csv"])


def test_a_zip_archive(read):
    with zipfile.ZipFile("export.zip", "w") as archive:
        archive.writestr("demand.csv", TEXT)
    assert read("export.zip").demand == DEMAND


def test_parquet_partitioned_by_item(read):
    frame().to_parquet("lake", partition_cols=["item"])
    assert read("lake").demand == DEMAND


@pytest.mark.parametrize(
    "reshape",
    [
        lambda rows: rows,
        lambda rows: rows.set_index("item"),
        lambda rows: rows.set_index(["item", "date"]),
        lambda rows: rows.set_index("date").rename_axis(None),
        lambda rows: rows.iloc[[2, 0, 1]].astype(object),
        lambda rows: rows.convert_dtypes(dtype_backend="pyarrow"),
        lambda rows: rows.set_axis(["unique_id", "ds", "y"], axis=1).astype({"y": "float32"}),
        lambda rows: rows.assign(item=pd.Categorical(rows["item"], ["gone", "0017", "Câble"])),
        lambda rows: rows.assign(date=rows["date"].dt.to_period("M")),
        lambda rows: rows.assign(date=rows["date"].dt.date),
        lambda rows: rows.assign(date=rows["date"].dt.tz_localize("Asia/Tokyo")),
        lambda rows: rows.assign(date=rows["date"].dt.tz_localize("CET").dt.tz_convert("UTC")),
        lambda rows: rows.pivot(index="item", columns="date", values="quantity"),
        lambda rows: rows.pivot(index="date", columns="item", values="quantity"),
    ],
)
def test_dataframes_and_their_parquet_files(read, reshape):
    given = reshape(frame())
    untouched = given.copy()
    assert read(given).demand == DEMAND
    assert read(given).calendar == ("month", "2024-01-01", 2)
    pd.testing.assert_frame_equal(given, untouched)
    given.to_parquet("demand.parquet")
    assert read("demand.parquet").demand == DEMAND


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"item,date,quantity\n", "no rows of demand"),
        (b"A,2024-01-01,3\nA,2024-02-01,4\n", "add a header row"),
        (b"item,date,x,z\nA,2024-01,3,4\n", "'x', 'z'.*--column \"quantity=x\""),
        (b"item,date,quantity,Quantity\nA,2024-01,3,4\n", "two columns called"),
        (b"item,date,quantity\nA,2024-01,3\nA,2024-02,2,5\n", "row 3 has 4 cells"),
        (b'item,date,quantity,note\nA,2024-01,3,"x\nA,2024-02,4,y\n', "row 2: a quote"),
        (b"<html><table>", "web page"),
        (bytes(range(256)), "not a table"),
        (gzip.compress(TEXT.encode())[:-12], "cut short"),
        (b"PAR1 and then nothing", "Parquet"),
        (b"\xd0\xcf\x11\xe0 and then nothing", "workbook"),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(read, data, message):
    with pytest.raises(InputError, match=f"demand.csv.*{message}"):
        read(data)


def test_parquet_with_damaged_text(read):
    data = frame().to_parquet(compression=None).replace("â".encode(), b"\xff\xff")
    with pytest.raises(InputError, match="cannot be read as Parquet"):
        read(data)


def test_a_missing_file_and_a_file_given_twice(read):
    with pytest.raises(InputError, match="does not exist"):
        read("nowhere.csv")
    Path("a.csv").write_text(TEXT, encoding="utf-8")
    with pytest.raises(InputError, match="twice"):
        read(["a.csv", "./a.csv"])


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("FILE_BYTES", TEXT.encode()),
        ("UNPACKED_BYTES", gzip.compress(TEXT.encode())),
        ("PANEL_CELLS", TEXT.encode()),
    ],
)
def test_limits(read, monkeypatch, limit, data):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match="limit"):
        read(data)


@pytest.mark.parametrize("above", ["\n", "A remark\n", "Plant:,1000\n", "A remark,,\n"])
def test_a_header_too_far_down(read, above):
    with pytest.raises(InputError, match="header in row 151, past the limit of 100"):
        read(f"{above * 150}item,date,quantity\nA,2024-01,3\n".encode())


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_huge_cell_is_named(read, quote):
    cell = quote + "x" * 5 * 2**20 + quote
    with pytest.raises(InputError, match="row 3 has a cell of 5,120 KB"):
        read(f"item,date,quantity,note\nA,2024-01,3,\nA,2024-02,3,{cell}\n".encode())
