"""What planners have decided: overrides, approved orders and settings, each with its author."""
