"""Depots and the stores that they supply: waits, the split of stock, rationing and moves."""
