"""Columns of cells, and the numbers, dates and codes that are written in them."""
