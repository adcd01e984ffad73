import doctest

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies import classification
from policies.classification import abc_classes, demand_patterns


def test_examples():
    assert doctest.testmod(classification).failed == 0


@given(st.lists(st.integers(0, 30), max_size=25), st.sampled_from([1, 0.1, 1e9]))
def test_abc_against_counting_by_hand_in_any_currency(weights, scale):
    def by_hand(weight):
        ahead = 100 * sum(other for other in weights if other > weight)
        return "ABC"[(ahead >= 80 * sum(weights)) + (ahead >= 95 * sum(weights))]

    assert abc_classes(np.multiply(weights, scale)).tolist() == [by_hand(w) for w in weights]


@pytest.mark.parametrize(
    ("weights", "classes"),
    [
        ([3], "A"),
        ([0], "C"),
        ([80, 15, 5], "ABC"),
        ([2] * 30, "A" * 30),
        ([1, 0.1 + 0.2, 0.3], "AAA"),
    ],
)
def test_abc_at_its_edges(weights, classes):
    assert "".join(abc_classes(weights)) == classes


def test_a_pattern_on_both_cuts_is_smooth():
    assert demand_patterns([1.32, 1.33], [0.7, 0.71]).tolist() == ["smooth", "lumpy"]
