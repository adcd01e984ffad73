"""The backtest job: replay the past under each candidate, and compare with the textbook rule."""
