"""The plan job: from a history and its tables to each item's levels and today's orders."""
