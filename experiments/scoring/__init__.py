"""The job that forecasts with a model, and the checks of a model that was fitted earlier."""
