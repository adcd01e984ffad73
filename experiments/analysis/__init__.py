"""What the past says without a forecast: classes, dead stock, stock cards and lead times."""
