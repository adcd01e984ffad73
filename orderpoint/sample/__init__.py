"""Synthetic data to try Orderpoint on."""

from orderpoint.sample.catalogue import ROUTES, Catalogue, spare_parts
from orderpoint.sample.network import SupplyNetwork, depot_and_sites

__all__ = ["ROUTES", "Catalogue", "SupplyNetwork", "depot_and_sites", "spare_parts"]
