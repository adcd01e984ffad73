"""Where a replay differs from what its settings would do in a real store."""

from experiments.backtesting.decisions import has_current_levels
from experiments.backtesting.replay import Stage
from experiments.backtesting.settings import BacktestSettings
from experiments.planning.columns import numbers
from experiments.planning.cost_rule import projects_stock
from experiments.planning.remarks import Remarks
from experiments.planning.unused import say_overruled, say_what_is_unused
from policies.terms import has_reorder_point


def say_caveats(stage: Stage, settings: BacktestSettings, remarks: Remarks) -> None:
    say_what_is_unused(stage.inputs, settings, remarks)
    _say_of_current_levels(stage, remarks)
    if has_reorder_point(stage.groundwork.targets.rule).any():
        remarks.say(
            "The textbook's (Q,r) assumes that stock is watched all the time, but the replay sees "
            "it once a {period}, which counts against it. --policy rt compares without that.",
            period=stage.inputs.panel.calendar.period.value,
        )
    if settings.budget is not None:
        remarks.say("Each replayed plan spends the budget from an empty store: it caps the levels.")
    if settings.compare_routes:
        say_overruled("compare_routes", "backtest", remarks)
    if settings.replan_every is not None and projects_stock(settings):
        say_overruled("replan_every", "--policy cost --unmet lost", remarks)


def _say_of_current_levels(stage: Stage, remarks: Remarks) -> None:
    items = stage.inputs.items
    given = has_current_levels(items)
    if given.any() and not given.all():
        template = "Items with no current levels, which follow the baseline in 'current': {count}."
        remarks.say(template, count=int((~given).sum()), warning=True)
    paired = numbers(items, "current_min") <= numbers(items, "current_max")
    if single := int((given & ~paired).sum()):
        remarks.say(
            "Items with only one current level, or a maximum below the minimum, replayed with one "
            "level as both: {count}.",
            count=single,
            warning=True,
        )
