"""From tables of demand to lines, and from lines to matrices of items by periods."""
