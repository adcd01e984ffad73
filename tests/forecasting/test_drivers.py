"""A driver is true of the history that it names, whatever the forecast."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from forecasting import phrases
from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import Evidence


def drivers(history, rate):
    found = Evidence(DemandPanel.from_array([history])).drivers(np.array([rate]))
    return {phrase for phrase, items in found.items() if items[0]}


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([0, 0, 0, 1, 2, 6]), min_size=23, max_size=40),
    st.integers(0, 15),
    st.floats(0, 4),
)
def test_the_history_bears_each_driver_out(middle, silence, rate):
    history = np.array([1, *middle, *[0] * silence])
    said, usual, last_year = drivers(history, rate), history.mean(), history[-12:].mean()
    sales = history[history > 0]
    facts = {
        phrases.RECENTLY_HIGHER: last_year > usual and rate > usual,
        phrases.RECENTLY_LOWER: last_year < usual and rate < usual,
        phrases.LONG_SILENCE: not history[-6:].any() and rate < usual,
        phrases.USUAL_DEMAND: 0.86 < rate / usual < 1.16,
        phrases.SIMILAR_ITEMS: not 0.88 < rate / usual < 1.14,
        phrases.RARE_LUMPS: len(sales) < len(history) / 4 and sales.mean() > 2,
    }
    assert said
    assert all(facts[phrase] for phrase in said)


@pytest.mark.parametrize(
    ("history", "rate", "expected"),
    [
        ([5] * 24 + [9] * 12, 9, {phrases.RECENTLY_HIGHER}),
        ([9] * 24 + [5] * 12, 5, {phrases.RECENTLY_LOWER}),
        ([9] * 24 + [0] * 12, 1, {phrases.LONG_SILENCE}),
        ([0] * 32 + [100] * 4, 100, {phrases.USUAL_DEMAND}),
        ([1, 0, 0, 0] * 6 + [0] * 12, 0.5, {phrases.SIMILAR_ITEMS}),
    ],
)
def test_plain_cases(history, rate, expected):
    assert drivers(history, rate) == expected
