"""Scores of forecasts, and validation on rolling origins."""
