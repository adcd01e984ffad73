"""Read a model that MLflow holds, and add a version to its registry."""

from collections.abc import Collection
from pathlib import Path

from experiments.notes import Note
from experiments.tracking.messages import CHAMPION, Record
from experiments.tracking.records import DESCRIPTION
from experiments.tracking.tracker import Tracker
from experiments.training.promotion import Promotion, compare_with_champion
from experiments.training.result import Registration, Training
from forecasting.errors import InputError
from forecasting.forecaster import Forecaster
from forecasting.storage import MANIFEST, load_model

_TAKES = "Version {version} of {name} is now @champion: {why}."
_LEAVES = "Version {version} of {name} does not take @champion from version {rival}: {why}."


def load_packaged(folder: Path, trust: Collection[str] = ()) -> Forecaster:
    """The model in a folder, which may be laid out by MLflow."""
    inside = next(folder.glob(f"data/*/{MANIFEST}"), None)
    return load_model(inside.parent if inside else folder, trust=trust)


def load_fetched(folder: Path, uri: str, trust: Collection[str] = ()) -> Forecaster:
    """The model that was downloaded into a folder of its own. Errors name the URI."""
    found = next(folder.rglob(MANIFEST), folder / MANIFEST).parent
    try:
        return load_model(found, trust=trust)
    except InputError as error:
        raise InputError(str(error).replace(str(found), uri)) from None


def register_version(
    tracker: Tracker, training: Training, name: str, trust: Collection[str] = ()
) -> Registration:
    """Add the logged model as a version, and make it the champion if it has earned that."""
    rival = tracker.ask("champion", name)
    outcome = _challenge(tracker, training, name, rival, trust)
    version = tracker.ask("register", training.model_uri, name)
    if outcome.promoted and not tracker.ask("crown", name, version, rival):
        outcome = Promotion(False, Note("another job moved the alias during the comparison"))
        rival = tracker.ask("champion", name)
    values = {"version": version, "name": name, "rival": rival, "why": outcome.reason}
    reason = Note(_TAKES if outcome.promoted else _LEAVES, values)
    tracker.ask("describe_version", name, version, str(reason))
    tags = {
        "result": f"{name} v{version}, {CHAMPION if outcome.promoted else f'not {CHAMPION}'}",
        "promotion": str(reason),
        DESCRIPTION: f"{training.verdict}\n\n{reason}",
    }
    tracker.log(Record(metrics=outcome.metrics, tags=tags))
    return Registration(name, version, outcome.promoted, reason)


def _challenge(
    tracker: Tracker, training: Training, name: str, rival: int | None, trust: Collection[str]
) -> Promotion:
    if rival is None:
        return Promotion(True, Note("there was none"))
    folder = tracker.scratch / CHAMPION
    try:
        champion = load_fetched(
            folder, tracker.ask("fetch_model", f"models:/{name}/{rival}", folder), trust
        )
    except InputError as error:
        return Promotion(False, Note("the champion cannot be scored, as {error}", {"error": error}))
    return compare_with_champion(training, champion)
