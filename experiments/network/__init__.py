"""What a network of depots and stores adds to a plan and to a backtest."""
