"""What a learned model knows about an item at an origin, free of the item's units."""
