import pytest

from policies import classical
from policies.errors import PolicyError

SUPPLIERS = {"unit_cost": [10, 20], "lead_time": [40, 10], "on_time": [0.4, 0.8]}


@pytest.mark.parametrize(
    ("weights", "scores"),
    [
        ((1, 0, 0), [1, 0.5]),
        ((0, 5, 0), [0.25, 1]),
        ((0, 0, 1), [0.5, 1]),
        ((2, 1, 1), [0.6875, 0.75]),
    ],
)
def test_supplier_scores(weights, scores):
    assert classical.supplier_scores(**SUPPLIERS, weights=weights) == pytest.approx(scores)


def test_suppliers_that_are_equal_at_zero_get_full_marks():
    assert classical.supplier_scores(unit_cost=[5, 5], lead_time=0, on_time=0).tolist() == [1, 1]


@pytest.mark.parametrize("weights", [(0, 0, 0), (1, 1)])
def test_unusable_weights_are_refused(weights):
    with pytest.raises(PolicyError, match="three weights"):
        classical.supplier_scores(**SUPPLIERS, weights=weights)
