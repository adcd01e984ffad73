"""Synthetic data to try Orderpoint on."""

from orderpoint.sample.catalogue import ROUTES, Catalogue, spare_parts

__all__ = ["ROUTES", "Catalogue", "spare_parts"]
