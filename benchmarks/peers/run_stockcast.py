"""IN.npz OUT.npz: daily order-up-to with no lead time by stockcast; its seconds and fill rate."""

import sys
import time

import numpy as np
import pandas as pd
from stockcast.core import InventoryStateDataFrame, SimulationEngine
from stockcast.evaluation import InventoryEvaluator, fill_rate
from stockcast.policies import OrderUpToPolicy

given = np.load(sys.argv[1])
quantity, level = given["demand"], float(given["level"])
items = [f"item {number}" for number in range(len(quantity))]
days = pd.date_range("2025-01-01", periods=quantity.shape[1])
demand = pd.MultiIndex.from_product([items, days], names=["unique_id", "date"]).to_frame(False)
demand["y"] = quantity.ravel()
shelf = pd.DataFrame({"unique_id": items, "date": days[0] - pd.Timedelta(days=1), "on_hand": level})
policy = OrderUpToPolicy(
    lead_time=0, review_period=1, freq="D", service_level=0.95, allow_backorders=True
)
policy.fit(pd.DataFrame({"unique_id": items, "date": days[0], "q95": level}), target_column="q95")
inventory = InventoryStateDataFrame.from_observed(shelf)

began = time.perf_counter()
result = SimulationEngine().run(policy=policy, demand_source=demand, inventory=inventory)
seconds = time.perf_counter() - began
filled = InventoryEvaluator().fit(result).evaluate([fill_rate])["fill_rate"].mean()
np.savez(sys.argv[2], seconds=seconds, answer=filled)
