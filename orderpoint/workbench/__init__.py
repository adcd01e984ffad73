"""The planner's workbench: a project folder, its live plan, and the web application on them."""
