from pathlib import Path

import pytest

from orderpoint.api.check import check
from orderpoint.reading import ReadingOptions


@pytest.fixture(autouse=True)
def _demand(_own_folder):
    Path("d.csv").write_text("Teil;Wann;Menge\nB;2024-01;0\nB;2024-02;\nA;2024-02;2,5\n")


def test_check_tells_what_it_read_and_writes_every_period(cli):
    done = cli("check", "d.csv", "--column", "item=Teil", "--column", "date=Wann", "--out", "o.csv")
    assert "2 by month, 2024-01-01 to 2024-02-29" in done.out
    assert "quantity = 'Menge'" in done.err
    assert Path("o.csv").read_text().split() == [
        "item,date,quantity",
        "A,2024-01-01,0",
        "A,2024-02-01,2.5",
        "B,2024-01-01,0",
        "B,2024-02-01,",
    ]


def test_the_python_call_takes_a_settings_file_and_keywords():
    Path("s.toml").write_text('[column]\nitem = "Teil"\ndate = "Wann"')
    assert check("d.csv", config="s.toml", blank="zero").demand["quantity"].tolist() == [
        0,
        2.5,
        0,
        0,
    ]


def test_bad_input_exits_2_and_an_input_is_not_overwritten(cli):
    assert cli("check", "d.csv", "--column", "item=Nr").status == 2
    done = cli("check", "d.csv", "--out", "d.csv")
    assert (done.status, "would be overwritten" in done.err) == (2, True)


def test_every_option_has_its_flag(cli):
    shown = cli("check", "--help").out
    assert [
        name for name in ReadingOptions.model_fields if f"--{name.replace('_', '-')} " not in shown
    ] == []
