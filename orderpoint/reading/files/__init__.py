"""From a file of any kind, or a DataFrame, to a table of cells."""
