from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

HEADER = "item,supplier,order_date,promised_date,delivery_date,unit_cost\n"
RECEIPTS = HEADER + (
    "bolt,cheap,2023-01-01,2023-01-21,2023-01-21,1\n"
    "bolt,[red]quick,2023-01-01,2023-01-21,2023-01-06,2\n"
    "bolt,cheap,2023-03-01,2023-03-21,2023-02-01,1\n"
)


def test_the_ranking_is_shown_and_written(cli):
    Path("receipts.csv").write_text(RECEIPTS)
    result = cli("suppliers", "receipts.csv", "--out", "suppliers.csv")
    assert "[red]quick" in result.out
    assert "2023-03-01 -> 2023-02-01" in result.err
    assert list(pd.read_csv("suppliers.csv")["score"]) == pytest.approx([2.5 / 3, 2.25 / 3])


def test_weights_change_the_winner(cli):
    Path("receipts.csv").write_text(RECEIPTS)
    result = cli("suppliers", "receipts.csv", "--supplier-weights", "3,1,1", "--out", "-")
    assert pd.read_csv(StringIO(result.out))["supplier"][0] == "cheap"


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("item,order_date,delivery_date\na,2023-01-01,2023-01-21\n", [], "no supplier column"),
        (HEADER + "a,A,2023-03-01,2023-03-21,2023-02-01,1\n", [], "No supplier can be scored"),
        (HEADER, [], "No supplier can be scored"),
        (RECEIPTS, ["--supplier-weights", "0,0,0"], "at least one weight"),
        (RECEIPTS, ["--out", "receipts.csv"], "receipts.csv"),
    ],
)
def test_bad_input_is_refused(cli, text, flags, message):
    Path("receipts.csv").write_text(text)
    result = cli("suppliers", "receipts.csv", *flags)
    assert (result.status, Path("receipts.csv").read_text()) == (2, text)
    assert message in result.err
