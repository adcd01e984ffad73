"""Gradient-boosted trees."""

from dataclasses import dataclass
from functools import cached_property

from forecasting.distributions import Floats
from forecasting.learning.task import TWEEDIE_POWER, Matrix, Task
from forecasting.support.openmp import needing_openmp

with needing_openmp():
    import lightgbm

# One thread a booster gives the same trees everywhere; several boosters run side by side.
_FIXED = {
    "num_threads": 1,
    "deterministic": True,
    "force_row_wise": True,
    "verbosity": -1,
    "max_bin": 31,
    "bin_construct_sample_cnt": 10_000,
    "feature_fraction": 0.5,
    "max_delta_step": 1.0,
    "lambda_l2": 20.0,
}


@dataclass(frozen=True, eq=False)
class Trees:
    """A booster, in LightGBM's text format."""

    text: str

    @classmethod
    def fit(
        cls, task: Task, *, trees: int, leaves: int, learning_rate: float, leaf_rows: int, seed: int
    ) -> "Trees":
        settings = _FIXED | {
            "objective": "binary" if task.binary else "tweedie",
            "tweedie_variance_power": TWEEDIE_POWER,
            "num_leaves": leaves,
            "learning_rate": learning_rate,
            "min_data_in_leaf": leaf_rows,
            "seed": seed,
        }
        data = lightgbm.Dataset(task.features, task.target, weight=task.weight)
        return cls(lightgbm.train(settings, data, num_boost_round=trees).model_to_string())

    def score(self, features: Matrix) -> Floats:
        return self._booster.predict(features, raw_score=True, num_threads=1)

    def importances(self) -> Floats:
        return self._booster.feature_importance("gain")

    @cached_property
    def _booster(self) -> lightgbm.Booster:
        return lightgbm.Booster(model_str=self.text)
