from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal

from forecasting.catalogue import MOST_GROUPS, CatalogueSummary
from forecasting.panel import DemandPanel


def test_blocks_merge_to_the_whole_and_identifiers_make_no_groups():
    count, rng = MOST_GROUPS + 100, np.random.default_rng(0)
    panel = DemandPanel.from_array(rng.poisson(1, (count, 6)) * rng.random((count, 1)))
    static = {"serial": np.arange(count), "family": np.repeat(["a", None, "b"], count // 3)}
    panel = replace(panel, static=pd.DataFrame(static, index=panel.items))
    whole = CatalogueSummary.of(panel)
    merged = CatalogueSummary.merge(
        CatalogueSummary.of(panel.take(slice(at, at + 200))) for at in (400, 0, 200)
    )
    assert_array_equal(merged.overall, whole.overall)
    pd.testing.assert_frame_equal(merged.groups["family"], whole.groups["family"])
    assert list(whole.groups["family"].index) == ["a", "b"]
    assert merged.groups["serial"] is whole.groups["serial"] is None
