"""From distributions at a few horizons to total demand over any stretch of time."""
