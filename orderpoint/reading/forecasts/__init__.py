"""Forecasts made elsewhere: sample paths, or a mean with quantiles for each step."""
