"""The global model with LightGBM's learners."""

from collections.abc import Mapping
from functools import partial
from typing import ClassVar

from forecasting.forecaster import Range
from forecasting.learning.training import Learners
from forecasting.learning.trees import Trees
from forecasting.models.learned import Learned


class Boosted(Learned):
    """Gradient-boosted trees on at most `examples` totals, with `leaf_rows` or more in a leaf."""

    name = "lightgbm"
    search_space: ClassVar[Mapping[str, Range]] = {
        "trees": Range(30, 400, log=True),
        "leaves": Range(6, 64, log=True),
        "learning_rate": Range(0.02, 0.2, log=True),
        "leaf_rows": Range(20, 1000, log=True),
    }

    def __init__(
        self,
        *,
        trees: int = 80,
        leaves: int = 16,
        learning_rate: float = 0.1,
        leaf_rows: int = 150,
        examples: int = 160_000,
        seed: int = 0,
    ) -> None:
        self.trees = trees
        self.leaves = leaves
        self.learning_rate = learning_rate
        self.leaf_rows = leaf_rows
        self.examples = examples
        self.seed = seed

    def _learners(self) -> Learners:
        boost = partial(
            Trees.fit,
            leaves=self.leaves,
            learning_rate=self.learning_rate,
            leaf_rows=self.leaf_rows,
            seed=self.seed,
        )
        full, half = partial(boost, trees=self.trees), partial(boost, trees=self.trees // 2 + 1)
        return Learners(chance=[half], size=[full], spread=[half])
