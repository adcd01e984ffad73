"""From demand history to stock levels and orders."""

__version__ = "0.1.0"
