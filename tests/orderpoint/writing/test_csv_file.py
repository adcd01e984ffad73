from pathlib import Path

import numpy as np
import pandas as pd

from orderpoint.reading import ReadingOptions, read_inputs
from orderpoint.writing.csv_file import write_csv


def test_cells_are_tidy(capsys):
    table = pd.DataFrame(
        {
            "level": [3.0000000004, -0.0, 1 / 3, np.nan, 2e12, -2.5],
            "day": pd.to_datetime(["2024-01-31"] * 5 + [None]),
            "text": ["a,b", 'say "x"', "-5", None, "é", "=1+1"],
        },
        index=pd.Index(["0017", *"BCDEF"], name="item"),
    )
    write_csv(table)
    assert capsys.readouterr().out.splitlines() == [
        "item,level,day,text",
        '0017,3,2024-01-31,"a,b"',
        'B,0,2024-01-31,"say ""x"""',
        "C,0.333333,2024-01-31,-5",
        "D,,2024-01-31,",
        "E,2000000000000,2024-01-31,é",
        "F,-2.5,,'=1+1",
    ]


def test_an_empty_table_keeps_its_header():
    write_csv(pd.DataFrame(columns=["item", "quantity"]), "t.csv")
    assert Path("t.csv").read_bytes() == b"item,quantity\n"


def test_codes_that_look_like_formulas_come_back_unchanged():
    codes = ["=1+1", "@SUM(A1)", "+A", "-A", "'=kept", "-5", "'quoted", "'12", '="7"', "a\nb"]
    write_csv(pd.DataFrame({"item": codes, "date": "2024-01", "quantity": 1}), "t.csv")
    written = pd.read_csv("t.csv", dtype=str)["item"]
    assert written[written.str.match("[=+@-]")].tolist() == ["-5"]
    assert set(read_inputs("t.csv", options=ReadingOptions()).panel.items) == set(codes)
