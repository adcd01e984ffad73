"""The process that speaks to MLflow. Nothing outside this package imports it."""
