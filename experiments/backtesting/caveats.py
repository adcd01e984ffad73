"""Where a replay differs from what its settings would do in a real store."""

from experiments.backtesting.schedule import holds_for_today
from experiments.backtesting.settings import BacktestSettings
from experiments.backtesting.setup import BacktestSetup
from experiments.planning.remarks import Remarks
from experiments.planning.targets import has_own_target
from experiments.planning.unused import say_overruled, say_what_is_unused


def say_caveats(setup: BacktestSetup, settings: BacktestSettings, remarks: Remarks) -> None:
    say_what_is_unused(setup.inputs, settings, remarks)
    _say_of_current_levels(setup, remarks)
    if settings.policy in ("qr", "ss", "cheapest") or _has_steady_items(setup, settings):
        remarks.say(
            "The textbook's (Q,r) assumes that stock is watched all the time, but the replay sees "
            "it once a {period}, which counts against it. --policy rt compares without that.",
            period=setup.inputs.panel.calendar.period.value,
        )
    if (setup.problem.floors > 0).any() or has_own_target(setup.problem.items).any():
        remarks.say(
            "The simple rules keep no floor by criticality and no item's own target, which counts "
            "in their favour."
        )
    if settings.budget is not None:
        remarks.say(
            "Each replayed plan has the whole budget for its orders, once a {period}.",
            period=setup.inputs.panel.calendar.period.value,
        )
    if settings.compare_routes:
        say_overruled("compare_routes", "backtest", remarks)
    if settings.replan_every is not None and holds_for_today(settings):
        say_overruled("replan_every", "--budget / --policy cost --unmet lost", remarks)


def _has_steady_items(setup: BacktestSetup, settings: BacktestSettings) -> bool:
    """Whether the baseline runs some items on (Q,r) of its own accord."""
    return settings.policy != "rt" and bool((setup.problem.profile["xyz"] == "X").any())


def _say_of_current_levels(setup: BacktestSetup, remarks: Remarks) -> None:
    terms = setup.problem.terms
    given = terms.has_current_levels
    if given.any():
        remarks.say(
            "Your current levels are replayed as they stand today. If they were set during the "
            "replayed periods they have seen the answers, which counts in their favour."
        )
    if given.any() and not given.all():
        template = "Items with no current levels, which follow the baseline in 'current': {count}."
        remarks.say(template, count=int((~given).sum()), warning=True)
    paired = terms.current_min <= terms.current_max
    if single := int((given & ~paired).sum()):
        remarks.say(
            "Items with only one current level, or a maximum below the minimum, replayed with one "
            "level as both: {count}.",
            count=single,
            warning=True,
        )
