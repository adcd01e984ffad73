"""One regression problem, and what a learner makes of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from forecasting.distributions import Flags, Floats

Matrix = NDArray[np.float32]

# Between Poisson and gamma: a target may be 0, and its errors grow with its mean.
TWEEDIE_POWER = 1.5


@dataclass(frozen=True, eq=False)
class Task:
    """Examples whose target is 0 or 1 if `binary` (logit link), and else about 1 (log link)."""

    features: Matrix
    target: Floats
    weight: Floats
    binary: bool = False

    def take(self, rows: Flags | slice) -> "Task":
        weight = self.weight[rows]
        return replace(
            self,
            features=self.features[rows],
            target=self.target[rows],
            weight=weight / weight.mean(),
        )

    @property
    def noise(self) -> float:
        """The mean deviance of an amount around 1."""
        return float(np.average(4 * (np.sqrt(self.target) - 1) ** 2, weights=self.weight))

    def loss(self, score: Floats) -> float:
        """The mean deviance of some scores, halved and but for a constant."""
        if self.binary:
            each = np.logaddexp(0, score) - self.target * score
            return float(np.average(each, weights=self.weight))
        under, over = 1 - TWEEDIE_POWER, 2 - TWEEDIE_POWER
        each = np.exp(over * score) / over - self.target * np.exp(under * score) / under
        return float(np.average(each, weights=self.weight))


class Predictor(Protocol):
    """A fitted learner. A row's score depends on that row alone, to the last digit."""

    def score(self, features: Matrix) -> Floats:
        """The prediction, on the scale of the link."""

    def importances(self) -> Floats:
        """How much each feature matters, in any unit."""


Learner = Callable[[Task], Predictor]


@dataclass(frozen=True, eq=False)
class Blend:
    """A constant plus a weighted sum of predictors."""

    parts: Sequence[Predictor]
    weights: Sequence[float]
    constant: float = 0.0

    def score(self, features: Matrix) -> Floats:
        scores = (part.score(features) for part in self.parts)
        weighted = (weight * score for weight, score in zip(self.weights, scores, strict=True))
        return sum(weighted, np.full(len(features), self.constant))

    def importances(self) -> Floats:
        each = [part.importances() for part in self.parts]
        shares = (
            w * gains / max(gains.sum(), 1e-12) for w, gains in zip(self.weights, each, strict=True)
        )
        return sum(shares, np.zeros(1))
