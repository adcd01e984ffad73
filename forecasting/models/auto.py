"""The default: trees and regressions, blended by how they do on periods they did not see."""

from functools import partial

from forecasting.learning.hurdle import Learners
from forecasting.learning.linear import Linear
from forecasting.models.boosted import Boosted


class Auto(Boosted):
    """Has the settings of `Boosted`."""

    name = "auto"

    def _learners(self) -> Learners:
        trees, linear = super()._learners(), partial(Linear.fit, penalty=0.2)
        return Learners([*trees.chance, linear], [*trees.size, linear], [*trees.spread, linear])
