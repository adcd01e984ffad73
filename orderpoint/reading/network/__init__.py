"""Stores, parts, and the depots that supply them."""
