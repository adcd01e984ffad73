"""The workbench's decisions, which a job honours so that it agrees with the page."""

from collections.abc import Mapping
from typing import Any

from orderpoint.config import Config, load_settings
from orderpoint.decisions.options import DecisionOptions
from orderpoint.decisions.standing import Standing
from orderpoint.jobs import Job
from orderpoint.reading import Source


def with_decisions(
    job: Job, demand: Source, config: Config, keywords: Mapping[str, Any]
) -> tuple[Standing | None, dict[str, Any]]:
    """What stands, and the job's keywords on top of the adopted settings that it takes."""
    own = {name: value for name, value in keywords.items() if name != "decisions"}
    standing = keywords.get("decisions")
    if not isinstance(standing, Standing):
        (options,) = load_settings(config, {"decisions": standing}, DecisionOptions)
        if (location := options.location(config, demand)) is None:
            return None, own
        from orderpoint.decisions.store import Store  # SQLAlchemy is slow to load

        with Store(location) as store:
            standing = store.standing()
    taken = {each.name for each in job.accepted} | own.keys()
    return standing, {name: value for name, value in standing.under(own).items() if name in taken}
