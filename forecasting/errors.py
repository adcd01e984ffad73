"""Orderpoint's errors."""


class OrderpointError(Exception):
    """Any error that Orderpoint raises on purpose. The message says what to do about it."""


class InputError(OrderpointError, ValueError):
    """Input that cannot be used. The message names the place and the remedy."""


class ResourceError(OrderpointError, OSError):
    """A store, a cluster, a disk or a library that cannot be used, though the input is sound."""
