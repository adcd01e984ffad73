import pandas as pd
import pytest

from forecasting.errors import InputError


def quantities(*cells):
    return "item;date;quantity\n" + "".join(f"{n};2024-01;{c}\n" for n, c in enumerate(cells))


def dates(*cells, heading="date"):
    return f"item;{heading};quantity\n" + "".join(f"A;{cell};1\n" for cell in cells)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1 250,5", "1\u202f250,5", "1.250,5", "1,250.5", "1'250.5"], [1250.5] * 5),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["0.125", "1.250"], [0.125, 1.25]),
        (["1,23,456", "1.5E+03", ",5", "+2"], [123456, 1500, 0.5, 2]),
        (["12 pcs", "3,5 kg", "£4", "5 €", "EUR 6", "-"], [12, 3.5, 4, 5, 6, 0]),
        (["5-", "(6)", "\u22127", "-$8"], [5, 6, 7, 8]),
    ],
)
def test_numbers(read, cells, expected):
    assert read(quantities(*cells)).panel.quantity[:, 0].tolist() == expected


@pytest.mark.parametrize(
    "cell", ["1,2,3", "12 34", "1.2.3", "--5", "-5-", "inf", "1e99", "5%", "2k"]
)
def test_what_is_not_a_quantity_is_refused(read, cell):
    with pytest.raises(InputError, match="row 3"):
        read(quantities("1", cell))


def test_an_ambiguous_mark_needs_the_flag(read):
    with pytest.raises(InputError, match=r"row 3: '1,250'.* 1250 .* 1\.25 .*--decimal"):
        read(quantities("4", "1,250"))
    assert read(quantities("1,250"), decimal="comma").demand == {"0": [1.25]}
    assert read(quantities("1,250"), decimal=".").demand == {"0": [1250]}


def test_another_column_settles_the_mark(read):
    assert read("item;2024-01;2024-02\nA;1.250;2,5\n").demand == {"A": [1250, 2.5]}


def test_csv_with_commas_has_a_decimal_point(read):
    result = read('item,2024-01,2024-02\nA,1.250,"1,250"\n')
    assert result.demand == {"A": [1.25, 1250]}
    assert "--decimal comma" in result.warned


@pytest.mark.parametrize(
    ("cells", "period", "start"),
    [
        (["JAN96", "FEB96"], "month", "1996-01-01"),
        (["déc.-23", "janv.-24"], "month", "2023-12-01"),
        (["März 2024", "abril de 2024"], "month", "2024-03-01"),
        (["202401", "202402"], "month", "2024-01-01"),
        (["001.2024", "2024M02"], "month", "2024-01-01"),
        (["2024-01-31", "2024-02-29"], "month", "2024-01-01"),
        (["2024-01-15", "2024-02-15"], "month", "2024-01-01"),
        (["45292", "45323.0"], "month", "2024-01-01"),
        (["01.01.2024", "01.02.2024"], "month", "2024-01-01"),
        (["01/11/2023", "01/12/2023", "01/01/2024"], "month", "2023-11-01"),
        (["11/1/23", "12/1/23", "1/1/24"], "month", "2023-11-01"),
        (["2024-01-01T00:00:00+01:00", "2024-02-01T00:00:00+01:00"], "month", "2024-01-01"),
        (["2024-02-29T23:00:00Z", "2024-03-31T22:00:00Z"], "month", "2024-03-01"),
        (["2024-03-28", "2024-04-30", "2024-05-31", "2024-06-28"], "month", "2024-03-01"),
        (["2020-W53", "2021-W01"], "week", "2020-12-28"),
        (["KW 05/2024", "S06 2024"], "week", "2024-01-29"),
        (["2024-01-07", "2024-01-14"], "week", "2024-01-07"),
        (["2024-Q1", "T2 2024", "3Q24"], "quarter", "2024-01-01"),
        (["2024-03-31", "2024-06-30"], "quarter", "2024-01-01"),
        (["2019", "2020"], "year", "2019-01-01"),
        (["2019-06-30", "2020-06-30"], "year", "2018-07-01"),
        (["09-nov.-15", "10NOV2015", "Nov 11th, 2015"], "day", "2015-11-09"),
        (["mardi 12 mars 2024", "20240313"], "day", "2024-03-12"),
        (["12/01/2024", "13/01/2024 11:59 PM"], "day", "2024-01-12"),
        (["24-01-30", "24-01-31", "24-02-01"], "day", "2024-01-30"),
    ],
)
def test_dates_and_their_calendar(read, cells, period, start):
    assert read(dates(*cells)).calendar == (period, start, len(cells))


def test_the_heading_makes_a_number_a_week(read):
    assert read(dates("202405", "202406", heading="Week")).calendar == ("week", "2024-01-29", 2)


@pytest.mark.parametrize(
    ("heading", "cells", "calendar"),
    [
        ("Year;Month", ["2023;12", "2024;1"], ("month", "2023-12-01", 2)),
        ("Mois;Année", ["décembre;2023", "janvier;2024"], ("month", "2023-12-01", 2)),
        ("year;week", ["2023;52", "2024;1"], ("week", "2023-12-25", 2)),
        ("year;month;day", ["2024;1;2", "2024;1;3"], ("day", "2024-01-02", 2)),
    ],
)
def test_a_date_in_several_columns(read, heading, cells, calendar):
    assert read(dates(*cells, heading=heading)).calendar == calendar


def test_an_ambiguous_order_needs_a_flag(read):
    text = dates("01/01/2024", "01/02/2024", "01/03/2024")
    with pytest.raises(InputError, match=r"row 3.*2024-02-01 or 2024-01-02.*--date-order"):
        read(text)
    assert read(text, date_order="month-first").calendar == ("day", "2024-01-01", 3)
    assert read(text, date_order="day-first").calendar == ("month", "2024-01-01", 3)
    assert read(text, period="month").calendar == ("month", "2024-01-01", 3)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/01/2024", "01/14/2024"], "row 3.*one order"),
        (["2024-01-01", "2024-02-30"], "row 3.*not a date"),
        (["2024-01-01", ""], "row 3.*not a date"),
        (["1", "2"], "row 2.*not a date"),
        (["24-Jan", "25-Jan"], "row 2.*not a date"),
        (["Jan 08", "Jan 15", "Jan 22", "Feb 05"], "no year"),
        (["2024-01-01", "2204-02-01"], "row 3.*Correct its year"),
        (["2024-01-01", "0224-02-01"], "row 3.*Correct its year"),
        (["2024-01-01", "2042-02-01", "2024-03-01"], "row 3.*17 years"),
        (["2024-01-01"], "--period"),
    ],
)
def test_faulty_dates_are_refused(read, cells, message):
    with pytest.raises(InputError, match=message):
        read(dates(*cells))


def test_codes_are_text_in_natural_order(read):
    codes = ["A10", "NA", "17", "A2", "0017", "1e3", "2", "nan", "A2b"]
    frame = pd.DataFrame({"item": codes, "date": "2024-01", "quantity": 1})
    expected = ["1e3", "2", "0017", "17", "A2", "A2b", "A10", "NA", "nan"]
    assert list(read(frame.to_csv(index=False)).demand) == expected
    assert list(read(frame[::-1]).demand) == expected


def test_codes_that_were_floats_lose_their_point(read):
    assert list(read("item,2024-01\n7500.0,1\n12345678901.0,1\n").demand) == ["7500", "12345678901"]
    assert list(read("item,2024-01\n7.0,1\n7.1,1\n").demand) == ["7.0", "7.1"]


def test_codes_that_a_spreadsheet_rounded_are_pointed_out(read):
    assert "rounded by a spreadsheet" in read("item,2024-01\n5.01235E+12,1\n").warned
