"""The jobs (forecast, plan, backtest, train), their settings and their tracking."""
