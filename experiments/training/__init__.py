"""Fit a model, and judge it on periods that it did not see."""
