"""The error that an impossible stock problem raises."""


class PolicyError(ValueError):
    """Figures for which no policy exists. The message names the figure and the remedy."""
