"""Distributions and costs in, levels and orders out. No learning, no I/O."""
