"""Read a model that MLflow holds, and add a version to its registry."""

from pathlib import Path

from experiments.notes import Note
from experiments.tracking.messages import CHAMPION, Record
from experiments.tracking.records import DESCRIPTION
from experiments.tracking.tracker import Tracker
from experiments.training.contest import Outcome, contest
from experiments.training.result import Registration, Training
from forecasting.errors import InputError
from forecasting.forecaster import Forecaster
from forecasting.storage import MANIFEST, load_model

_TAKES = "Version {version} of {name} is now @champion: {why}."
_LEAVES = "Version {version} of {name} does not take @champion from version {rival}: {why}."


def load_packaged(folder: Path) -> Forecaster:
    """The model in a folder, which may be laid out by MLflow."""
    inside = next(folder.glob(f"data/*/{MANIFEST}"), None)
    return load_model(inside.parent if inside else folder)


def load_fetched(folder: Path, uri: str) -> Forecaster:
    """The model that was downloaded into a folder of its own. Errors name the URI."""
    found = next(folder.rglob(MANIFEST), folder / MANIFEST).parent
    try:
        return load_model(found)
    except InputError as error:
        raise InputError(str(error).replace(str(found), uri)) from None


def register_version(tracker: Tracker, training: Training, name: str) -> Registration:
    """Add the logged model as a version, and make it the champion if it has earned that."""
    rival = tracker.ask("champion", name)
    outcome = _challenge(tracker, training, name, rival)
    version = tracker.ask("register", training.model_uri, name)
    if outcome.won and not tracker.ask("crown", name, version, rival):
        outcome = Outcome(False, Note("another job moved the alias during the contest"))
        rival = tracker.ask("champion", name)
    values = {"version": version, "name": name, "rival": rival, "why": outcome.reason}
    reason = Note(_TAKES if outcome.won else _LEAVES, values)
    tracker.ask("describe_version", name, version, str(reason))
    tags = {
        "result": f"{name} v{version}, {CHAMPION if outcome.won else f'not {CHAMPION}'}",
        "promotion": str(reason),
        DESCRIPTION: f"{training.verdict}\n\n{reason}",
    }
    tracker.log(Record(metrics=outcome.metrics, tags=tags))
    return Registration(name, version, outcome.won, reason)


def _challenge(tracker: Tracker, training: Training, name: str, rival: int | None) -> Outcome:
    if rival is None:
        return Outcome(True, Note("there was none"))
    folder = tracker.scratch / CHAMPION
    try:
        champion = load_fetched(
            folder, tracker.ask("fetch_model", f"models:/{name}/{rival}", folder)
        )
    except InputError as error:
        return Outcome(False, Note("the champion cannot be scored, as {error}", {"error": error}))
    return contest(training, champion)
