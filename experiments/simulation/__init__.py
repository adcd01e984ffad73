"""The job that plays one rule on simulated demand."""
