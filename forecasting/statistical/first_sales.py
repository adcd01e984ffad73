"""What becomes of items that have not sold yet, learned from the catalogue's own recent past.

The cohort is the items that had been observed without a sale W periods ago: a year, or a third of
the history if that is less. A share s of them then sold, in k periods each on average. They are
taken to be a mixture of items that never sell and of a share a that sell with chance p a period
(a zero-inflated binomial):

    a (1 - (1 - p)^W) = s,    a p W = s k.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from forecasting.panel import DemandPanel
from forecasting.preparation.evidence import NEW_FOR, Evidence

_LEAST_SELLERS = 10
# The cohort counts as if it had so many more items that did not sell.
_PRIOR_NON_SELLERS = 10
_SIZE_FACTOR_LIMITS = (0.1, 3.0)


@dataclass(frozen=True)
class FirstSales:
    """The demand to expect of an item with a history but no sale.

    Attributes:
        alive: The chance that it has any demand to come, a.
        occurrence: Its chance of demand in a period if so, p.
        size_factor: The size of that demand, over what is typical of similar items.
    """

    alive: float
    occurrence: float
    size_factor: float

    @classmethod
    def learn(cls, panel: DemandPanel) -> "FirstSales | None":
        """None if too few items have lately had a first sale."""
        window = min(round(panel.calendar.period.per_year), panel.n_periods // 3)
        origin = panel.n_periods - window
        if window < 2:
            return None
        now, then = Evidence(panel), Evidence(panel.until(origin))
        cohort = (then.sales == 0) & (then.periods >= NEW_FOR)
        # A launch tells nothing of the items that do exist and do not sell.
        cohort &= (now.age == now.periods) & panel.observed[:, origin:].any(axis=1)
        sales = now.sales[cohort]
        sellers = np.count_nonzero(sales)
        if sellers < _LEAST_SELLERS:
            return None
        share, each = sellers / (len(sales) + _PRIOR_NON_SELLERS), sales.sum() / sellers
        rate = share * each / window

        def excess(alive: float) -> float:
            return alive * (1 - (1 - min(rate / alive, 1)) ** window) - share

        # Sales that repeat no more than by chance leave no room for items that never sell.
        alive = brentq(excess, share, 1) if excess(1) > 0 else 1.0
        factor = now.demand[cohort].sum() / (sales @ then.prior.typical_size[cohort])
        return cls(alive, min(rate / alive, 1), float(np.clip(factor, *_SIZE_FACTOR_LIMITS)))
