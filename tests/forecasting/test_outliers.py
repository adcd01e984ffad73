import pytest

from forecasting.panel import DemandPanel
from forecasting.preparation.outliers import credible_demand


@pytest.mark.parametrize(
    ("history", "largest"),
    [
        ([3, 5, 4, 99999, 6, 2], 6),
        ([3, 5] * 30 + [9000, 8000], 5),
        ([0, 1, 0, 40, 0, 2], 40),  # a real lump
        ([0, 0, 5000, 0], 5000),  # nothing to compare with
        ([1, 2, 1, 2, 900, 800], 900),  # twice in a short history is a change
        ([7], 7),
    ],
)
def test_only_the_absurd_is_capped(history, largest):
    demand, capped = credible_demand(DemandPanel.from_array(history))
    assert (demand.max(), capped[0]) == (largest, largest < max(history))
