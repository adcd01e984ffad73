"""The role of each column, from its heading and its cells together."""
