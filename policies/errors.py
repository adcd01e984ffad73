"""The error that an impossible stock problem raises."""

from forecasting.errors import OrderpointError


class PolicyError(OrderpointError, ValueError):
    """Figures for which no policy exists. The message names the figure and the remedy."""
