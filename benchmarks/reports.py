"""Time the report and the workbook of a large plan.

    python benchmarks/reports.py --items 1000000
    python benchmarks/reports.py --items 30000 --days 1900

A plan of up to 17,000 synthetic items is repeated under new codes, so only writing is at scale.
"""

import argparse
import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import orderpoint
from experiments.planning.result import Plan
from forecasting.calendar import Period
from forecasting.panel import DemandPanel
from orderpoint.sample import ROUTES, spare_parts
from orderpoint.writing.language import LANGUAGES
from orderpoint.writing.plan_view import PlanView
from orderpoint.writing.report import write_plan_report
from orderpoint.writing.workbook import write_workbook

PLANNED_ITEMS = 17_000


def large_plan(n_items: int, days: int | None) -> Plan:
    tables = spare_parts(min(n_items, PLANNED_ITEMS))._asdict()
    plan = orderpoint.plan(**tables, model="moments", routes=ROUTES, order_cost=60, tracking=False)
    rows = np.arange(n_items) % len(plan.table)
    table = plan.table.iloc[rows].reset_index(drop=True)
    table["item"] += "-" + (table.index // len(plan.table)).astype(str)
    panel = plan.inputs.panel.take(rows)
    if days:
        sales = np.random.default_rng(0).poisson(3, (n_items, days))
        panel = DemandPanel.from_array(sales, period=Period.DAY)
    inputs = replace(plan.inputs, panel=panel, items=plan.inputs.items.iloc[rows])
    return replace(plan, table=table, inputs=inputs)


def time_in_chromium(report: Path) -> None:
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page = browser.new_page()
        page.goto(report.as_uri())
        opened = page.evaluate("performance.getEntriesByType('navigation')[0].duration")
        started = time.perf_counter()
        page.fill("#search", "gate valve")
        print(f"opened in {opened / 1000:.2f} s, searched in {time.perf_counter() - started:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=PLANNED_ITEMS)
    parser.add_argument("--days", type=int, help="draw a daily history of this length")
    arguments = parser.parse_args()
    view = PlanView(large_plan(arguments.items, arguments.days))
    with tempfile.TemporaryDirectory() as folder:
        for write, name in (write_plan_report, "report.html"), (write_workbook, "plan.xlsx"):
            path, started = Path(folder, name), time.process_time()
            write(view, LANGUAGES["en"], path)
            seconds = time.process_time() - started
            print(f"{name}: {seconds:.2f} s of CPU, {path.stat().st_size / 1e6:.1f} MB")
        time_in_chromium(Path(folder, "report.html"))


if __name__ == "__main__":
    main()
