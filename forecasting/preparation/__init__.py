"""A history made ready for forecasting: cleaned, sampled and set beside the other items."""
