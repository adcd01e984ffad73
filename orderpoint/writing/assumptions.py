"""The data and the settings behind a result, in words."""

from collections.abc import Iterator

from experiments.inputs import Inputs
from experiments.settings import PlanSettings
from orderpoint import __version__
from orderpoint.writing.columns import COLUMNS, POLICY_NAMES, Kind, show
from orderpoint.writing.language import Language

_CLASS_TARGET = "{}\N{NO-BREAK SPACE}{:g}{}"
CHOICES = {
    "distribution": "The whole distribution of demand",
    "textbook": "The textbook's normal formulas",
    "backorder": "Waits for the next delivery",
    "lost": "Is lost",
    "value": "By value",
    "units": "By units",
    "both": "Half by value, half by units",
    "quantity": "By quantity",
    "price": "By price",
}
SETTINGS = {
    "service_level": COLUMNS["service_level"],
    "fill_rate": COLUMNS["target_fill_rate"],
    "catalogue_fill_rate": ("Fill rate target of the whole catalogue", Kind.PERCENT),
    "budget": ("Budget for today's orders", Kind.MONEY),
    "min_service_level": ("Least cycle service of any item", Kind.PERCENT),
    "weigh_by": ("Shortages are weighed", Kind.WORD),
    "method": ("Method", Kind.WORD),
    "unmet": ("Unmet demand", Kind.WORD),
    "lead_time": ("Default lead time", Kind.TEXT),
    "lead_time_std": ("Default lead time deviation", Kind.TEXT),
    "review_period": ("Default review period", Kind.TEXT),
    "order_cost": ("Cost of an order", Kind.MONEY),
    "supplier_order_cost": ("Cost of a joint order", Kind.MONEY),
    "holding_rate_per_year": ("Holding cost a year, of the unit cost", Kind.PERCENT),
    "shortage_cost": ("Cost of a unit short", Kind.MONEY),
    "max_orders_per_year": ("Most orders a year", Kind.QUANTITY),
}


def assumptions(
    inputs: Inputs, settings: PlanSettings, models: str, language: Language
) -> Iterator[tuple[str, str]]:
    """Labels and their texts. A setting that was not given is left out."""
    say, calendar = language.say, inputs.panel.calendar
    span = {"first": language.date(calendar.start), "last": language.date(calendar.end - 1)}
    period = language.text(calendar.period.value)
    yield say("History"), say("{first} to {last}, by {period}", period=period, **span)
    yield say("Model"), models
    yield say("Policy"), language.text(POLICY_NAMES[settings.policy])
    if settings.two_bin:
        yield say("Policy of C items"), language.text(POLICY_NAMES["two-bin"])
    if targets_by_class(settings):
        levels = settings.class_service_levels.items()
        by_class = (
            language.format(_CLASS_TARGET, name, 100 * level, language.percent_sign)
            for name, level in levels
        )
        yield say("Cycle service targets"), language.separator.join(by_class)
    for name, (label, kind) in SETTINGS.items():
        if (value := getattr(settings, name)) is not None:
            yield language.text(label), show(CHOICES.get(value, value), kind, language)
    if settings.abc_by != "value":
        yield say("ABC ranking"), language.text(CHOICES[settings.abc_by])
    if settings.routes:
        routes = (f"{name} {' + '.join(steps)}" for name, steps in settings.routes.items())
        yield say("Routes"), language.separator.join(routes)
    yield (
        say("Made with"),
        say("Orderpoint {version}, seed {seed}", version=__version__, seed=settings.seed),
    )


def targets_by_class(settings: PlanSettings) -> bool:
    """Whether no setting replaces the cycle service targets of the classes."""
    given = (
        settings.service_level,
        settings.fill_rate,
        settings.catalogue_fill_rate,
        settings.budget,
    )
    return settings.policy != "cost" and all(target is None for target in given)
