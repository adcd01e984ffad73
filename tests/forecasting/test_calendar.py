import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting.calendar import Calendar, Period, parse_duration
from forecasting.errors import InputError


@pytest.mark.parametrize(
    ("text", "days"), [("90d", 90), ("2 weeks", 14), ("1,65Y", 602.25), ("0d", 0), ("4q", 365)]
)
def test_durations(text, days):
    assert parse_duration(text) == pytest.approx(days)


@pytest.mark.parametrize(
    ("text", "cause"), [("90", "needs a unit"), ("-3d", "negative"), ("3x", "not a duration")]
)
def test_bad_durations_name_their_fault(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_duration(text)


@given(st.integers(0, 400))
def test_whole_months_count_as_whole_periods(months):
    assert Period.MONTH.in_periods(parse_duration(f"{months}m")) == months


@given(st.sampled_from(Period), st.integers(-50, 50))
def test_a_period_runs_from_its_first_day_to_the_eve_of_the_next(period, index):
    calendar = Calendar(period, np.datetime64("2021-01-01"), 10)
    first, following = calendar.date_of([index, index + 1])
    assert calendar.index_of([first, following - 1, following]).tolist() == [
        index,
        index,
        index + 1,
    ]


def test_today_is_the_day_after_the_history():
    assert Calendar(Period.QUARTER, np.datetime64("2023-10-01"), 2).end == np.datetime64(
        "2024-04-01"
    )
