"""The global model with linear learners."""

from collections.abc import Mapping
from functools import partial
from typing import ClassVar

from forecasting.forecaster import Range
from forecasting.learning.linear import Linear
from forecasting.learning.training import Learners
from forecasting.models.learned import Learned


class Regression(Learned):
    """Logistic and Tweedie regressions with a ridge `penalty`, on at most `examples` totals."""

    name = "regression"
    search_space: ClassVar[Mapping[str, Range]] = {"penalty": Range(0.005, 2.0, log=True)}

    def __init__(self, *, penalty: float = 0.2, examples: int = 160_000, seed: int = 0) -> None:
        self.penalty = penalty
        self.examples = examples
        self.seed = seed

    def _learners(self) -> Learners:
        linear = [partial(Linear.fit, penalty=self.penalty)]
        return Learners(chance=linear, size=linear, spread=linear)
