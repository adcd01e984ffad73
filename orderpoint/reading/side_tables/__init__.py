"""The tables around the demand, and how their codes join it."""
