"""`report.html`: one file that needs no network."""

from orderpoint.writing.report.backtest_page import write_backtest_report
from orderpoint.writing.report.plan_page import write_plan_report

__all__ = ["write_backtest_report", "write_plan_report"]
