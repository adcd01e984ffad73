from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from forecasting.errors import InputError
from orderpoint.reading import ReadingOptions, periods, read_stock_movements

HEAD = "item,date,quantity\n"
MONTHS = HEAD + "".join(f"A,2024-0{month}-01,{month}\n" for month in range(1, 7))


@pytest.fixture(autouse=True)
def _mid_june(monkeypatch):
    monkeypatch.setattr(periods, "real_date", lambda: date(2024, 6, 15))


def test_a_line_dated_ahead_adds_no_zeros(read):
    days = "".join(f"A,2024-06-0{day},10\n" for day in range(1, 6))
    result = read(HEAD + days + "B,2024-09-08,1\n")
    assert result.demand == {"A": [10] * 5}
    assert "1, from 2024-09-08 (demand.csv, row 7)" in result.warned
    assert result.today is None


def test_a_month_that_is_not_over_is_left_out_unless_kept(read):
    result = read(MONTHS)
    assert result.demand == {"A": [1, 2, 3, 4, 5]}
    assert "from 2024-06-01, as it is not over" in result.warned
    assert read(MONTHS, partial_periods="keep").demand == {"A": [1, 2, 3, 4, 5, 6]}


def test_a_sheet_laid_out_with_zeros_for_the_months_to_come(read):
    header = ",".join(pd.period_range("2024-04", "2024-12", freq="M").astype(str))
    assert read(f"item,{header}\nA,4,5,2,0,0,0,0,0,0\n").demand == {"A": [4, 5]}


def test_a_history_in_the_future_is_taken_as_it_is(read):
    result = read(MONTHS.replace("2024", "2031"))
    assert result.demand == {"A": [1, 2, 3, 4, 5, 6]}
    assert "Most of the history" in result.warned


@pytest.mark.parametrize(
    ("today", "kept"), [("2024-04-01", 3), ("2024-03-31", 2), ("2025-01-10", 6)]
)
def test_a_given_day_cuts_the_history_and_never_pads_it(read, today, kept):
    result = read(MONTHS, today=today)
    assert result.demand == {"A": list(range(1, kept + 1))}
    assert result.today == np.datetime64(today)


def test_a_ledger_that_runs_on_past_today_covers_its_last_month(read):
    days = ["01-01", "01-31", "02-05", "03-02", "04-01"]
    ledger = "item,date,quantity,movement\n" + "".join(f"A,2024-{day},1,issue\n" for day in days)
    assert read(ledger, period="month", today="2024-03-01").demand == {"A": [2, 1]}


def test_a_day_before_the_history_is_refused(read):
    with pytest.raises(InputError, match="begins on 2024-01-01"):
        read(MONTHS, today="2023-06-01")


def test_orders_and_receipts_are_seen_from_today(read):
    result = read(
        MONTHS,
        today="2024-04-10",
        open_orders="item,due,quantity\nA,,5\n",
        receipts="order_date,delivery_date\n2024-01-01,2024-02-01\n2024-03-01,2024-05-01\n"
        "2024-05-01,2024-05-09\n",
    )
    assert result.open_orders["due"].tolist() == [pd.Timestamp("2024-04-10")]
    assert result.receipts["delivery_date"].isna().tolist() == [False, True]


def test_a_stock_card_stops_today():
    frame = pd.DataFrame({"date": ["2024-01-05", "2024-02-05", "2024-08-05"], "quantity": 1})
    movements, notes = read_stock_movements(frame, ReadingOptions())
    assert len(movements) == 2
    assert "2024-08-05" in str(notes[-1])


@pytest.mark.parametrize(
    "given",
    [
        "Today",
        "2024-06-15",
        datetime(2024, 6, 15, 9),
        pd.Timestamp("2024-06-15 23:00", tz="Asia/Tokyo"),
        np.datetime64("2024-06-15"),
    ],
)
def test_the_forms_of_a_day(given):
    assert ReadingOptions(today=given).today == date(2024, 6, 15)


@pytest.mark.parametrize("given", ["01/02/2024", 45000, "0024-01-01", pd.NaT])
def test_what_is_no_day(given):
    with pytest.raises(ValidationError, match="give a date"):
        ReadingOptions(today=given)
