"""The global model with neural networks as its learners."""

from collections.abc import Mapping
from functools import partial
from typing import ClassVar

from forecasting.forecaster import Range
from forecasting.learning.network import Network
from forecasting.learning.training import Learners
from forecasting.models.learned import Learned


class MLP(Learned):
    """Two hidden layers, the first of `width` units, on at most `examples` totals."""

    name = "mlp"
    search_space: ClassVar[Mapping[str, Range]] = {
        "width": Range(8, 128, log=True),
        "epochs": Range(4, 40, log=True),
        "penalty": Range(0.01, 10.0, log=True),
    }

    def __init__(
        self,
        *,
        width: int = 32,
        epochs: int = 12,
        penalty: float = 0.5,
        examples: int = 160_000,
        seed: int = 0,
    ) -> None:
        self.width = width
        self.epochs = epochs
        self.penalty = penalty
        self.examples = examples
        self.seed = seed

    def _learners(self) -> Learners:
        network = partial(
            Network.fit, width=self.width, epochs=self.epochs, penalty=self.penalty, seed=self.seed
        )
        return Learners(chance=[network], size=[network], spread=[network])
