"""The settings of the ranking of suppliers."""

from typing import Annotated

from pydantic import field_validator

from experiments.settings.declaration import Assumption, Group, Notation, Section
from experiments.settings.values import Amount


class SupplierSettings(Section):
    """How suppliers are ranked: the weights of price, lead time and punctuality."""

    supplier_weights: Annotated[
        tuple[Amount, Amount, Amount],
        Notation("A,B,C"),
        Assumption(
            "The weights of price, lead time and punctuality in a supplier's score.",
            Group.SUPPLIERS,
            label="Weights of price, lead time and punctuality",
            condition=False,
        ),
    ] = (1, 1, 1)

    @field_validator("supplier_weights")
    @classmethod
    def _not_all_zero(cls, weights: tuple[float, ...]) -> tuple[float, ...]:
        if not any(weights):
            raise ValueError("give at least one weight above 0")
        return weights
