"""Statistical estimates that need no learner: rates of demand, first sales and lead times."""
