"""Forecasts made elsewhere, one step at a time, and the totals that follow from them."""
