"""A history in, demand distributions out. Knows nothing of stock."""
