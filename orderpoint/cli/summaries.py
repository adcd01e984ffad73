"""The few lines that close a plan or a backtest."""

from typing import TYPE_CHECKING

from orderpoint.cli.console import show_notes, stdout
from orderpoint.cli.tables import as_cell, print_table

if TYPE_CHECKING:
    from experiments.backtesting.result import Backtest
    from experiments.planning.result import Plan

_CHANGES_SHOWN = 5
_BACKTEST_FIGURES = {
    "promised_cycle_service": ("Promised cycle service", ".1%"),
    "cycle_service": ("Cycle service", ".1%"),
    "fill_rate": ("Fill rate, units", ".1%"),
    "value_fill_rate": ("Fill rate, value", ".1%"),
    "stock_value": ("Mean stock", ",.0f"),
    "total_cost_per_year": ("Cost a year", ",.0f"),
    "pinball_ratio": ("Forecast loss", ".2f"),
}


def show_plan(plan: "Plan") -> None:
    from experiments.planning.result import AT_RISK

    show_notes(plan.notes)
    figures, today = plan.metrics, plan.inputs.panel.calendar.end
    measure, unit = ("value", " in value") if "order_value" in figures else ("units", " units")
    lines = [
        f"Plan of {today}, {figures['items']:,.0f} items",
        f"  Order today   {figures['items_to_order']:,.0f} items, "
        f"{figures[f'order_{measure}']:,.0f}{unit}",
        f"  Mean stock    {figures[f'stock_{measure}']:,.0f}{unit}, once the levels are reached",
    ]
    rates = {"of units": "expected_fill_rate", "by value": "expected_value_fill_rate"}
    if shown := [f"{figures[name]:.1%} {how}" for how, name in rates.items() if name in figures]:
        lines.append(f"  Fill rate     {', '.join(shown)}, expected")
    if "on_hand" in plan.inputs.items:
        lines.append(
            f"  At risk       {figures['items_at_risk']:,.0f} items have a chance of {AT_RISK:.0%} "
            "or more to run out before a new order can arrive"
        )
    if plan.changes is not None:
        lines.append(f"  Levels moved  {len(plan.changes):,} items since the previous plan")
        largest = plan.changes.head(_CHANGES_SHOWN).fillna(0).itertuples()
        lines += [f"    {r.item}: {r.previous_level:,.10g} to {r.level:,.10g}" for r in largest]
    stdout.print("\n".join(lines), soft_wrap=True)


def show_backtest(backtest: "Backtest") -> None:
    show_notes(backtest.notes)
    summary = backtest.summary.set_index("candidate")
    rows = (
        [label, *(as_cell(figure, form) for figure in summary[name])]
        for name, (label, form) in _BACKTEST_FIGURES.items()
        if name in summary
    )
    print_table(["", *summary.index], rows)
    stdout.print(f"\n{backtest.verdict}", soft_wrap=True)
