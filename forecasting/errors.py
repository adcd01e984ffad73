"""The base of Orderpoint's errors, and the one that bad input raises."""


class OrderpointError(Exception):
    """Any error that Orderpoint raises on purpose. The message says what to do about it."""


class InputError(OrderpointError, ValueError):
    """Input that cannot be used. The message names the place and the remedy."""
