"""What worked with a release still works. Each folder here was recorded by `survey.py`."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from orderpoint.config import load_arguments
from orderpoint.jobs import BACKTEST, FORECAST, SIMULATE, TRAIN

HERE = Path(__file__).parent
survey = SimpleNamespace(**runpy.run_path(str(HERE / "survey.py")))


@pytest.fixture(params=sorted(HERE.glob("[0-9]*")), ids=lambda folder: folder.name)
def release(request):
    return request.param


def recorded(release, part):
    return json.loads((release / f"{part}.json").read_text("utf-8"))


def lost(before, now):
    gone = {key: [f for f in facts if f not in now.get(key, ())] for key, facts in before.items()}
    return {key: facts for key, facts in gone.items() if facts}


def test_every_command_keeps_its_flags(release):
    assert lost(recorded(release, "flags"), survey.flags()) == {}


def test_every_name_can_be_imported_and_called_as_before(release):
    before = recorded(release, "signatures")
    assert lost(before, {name: survey.signature(name) for name in before}) == {}


def test_results_keep_their_documented_attributes(release):
    now = {job: survey.attributes(kind) for job, kind in survey.result_types().items()}
    assert lost(recorded(release, "attributes"), now) == {}


def test_outputs_keep_their_files_and_their_columns_in_order(release):
    before, now = recorded(release, "columns"), survey.columns(release)
    assert lost(before, now) == {}
    assert {key: [name for name in now[key] if name in before[key]] for key in before} == before


def test_its_plan_serves_as_the_previous_one(release):
    assert survey.previous_levels(release) == recorded(release, "previous_levels")


def test_its_settings_file_means_the_same(release):
    before, now = recorded(release, "stored_settings"), survey.stored_settings(release)
    given = {name: value for name, value in before.items() if value is not None}
    assert {name: now[name] for name in given} == given


def test_the_other_keys_of_the_first_settings_file_reach_their_jobs():
    read = {}
    for job in BACKTEST, FORECAST, TRAIN, SIMULATE:
        for section in load_arguments(job, HERE / "0.1.0/every_setting.toml", {}).sections.values():
            read |= section.model_dump(mode="json")
    expected = {
        "horizon": ["3", "1y"],
        "quantiles": [0.5, 0.9],
        "test_horizons": [1, 2],
        "tune_seconds": 5,
        "lead_time": [["3m", 1]],
        "demand": [[0, 0.5], [2, 0.5]],
        "runs": 10,
        "period": "month",
        "column": {"quantity": "quantity"},
        "movement": {"Z1": "issue"},
        "decimal": "point",
        "separator": ",",
        "encoding": "utf-8",
        "language": "fr",
        "tracking": False,
    }
    assert {name: read[name] for name in expected} == expected
