import pandas as pd
import pytest
from numpy.testing import assert_array_equal


def test_the_wide_workbook_is_demand_and_items_in_one(read, shared):
    wide = read(shared / "files/raf_wide.xls")
    long = read(shared / "data/raf/demand.csv", items=shared / "data/raf/items.csv")
    assert (wide.demand, wide.calendar) == (long.demand, long.calendar)
    pd.testing.assert_frame_equal(wide.items, long.items)


def test_weeks_as_columns_by_store_and_product(read, shared):
    wide = read(shared / "files/vn2_sales_wide.csv").panel
    long = read(shared / "data/vn2/demand.csv").panel
    assert wide.items.equals(long.items)
    assert_array_equal(wide.quantity, long.quantity)


@pytest.mark.parametrize("name", ["ledger_fr.csv", "ledger_sap.txt"])
def test_ledgers(cli, shared, name):
    ledger = shared / "files" / name
    done = cli("check", ledger, "--period", "month", "--out", "-")
    assert done.out == ledger.with_suffix(".expected.csv").read_text()


def test_invoice_lines_are_summed_by_whole_week(read, shared):
    path = shared / "files/online_retail.csv.gz"
    result = read(path, period="week")
    lines = pd.read_csv(path, usecols=["StockCode", "InvoiceDate", "Quantity"], engine="pyarrow")
    week = (lines["InvoiceDate"] - pd.Timestamp("2010-12-06")).dt.days // 7
    sums = lines.groupby(["StockCode", week])["Quantity"].sum().unstack(fill_value=0)
    assert result.calendar == ("week", "2010-12-06", 52)
    assert result.demand == sums.reindex(columns=range(52), fill_value=0).clip(0).T.to_dict("list")
