"""`compare`: the recorded backtests and trainings, ranked."""

from typing import Any

import pandas as pd

from experiments.tracking.ranking import rank_runs
from experiments.tracking.store import TrackingSettings
from experiments.tracking.tracker import Tracker
from orderpoint.config import Config, load_settings


def compare(*run_ids: str, config: Config = None, **settings: Any) -> pd.DataFrame:
    """Rank each backtest's candidates and each training beside the baseline.

    Runs on different data, periods or conditions are never ranked together: each such test is a
    `group`, and the one with the latest run is group 1.

    Args:
        run_ids: Only these runs. The first characters of an id will do. Default: all.
        config: A settings file, which keywords beat.
        settings: `tracking_uri`.

    Returns:
        One row a run, by `group` and `rank`; a lower `ranked_by` is better. Its `attrs["notes"]`
        says where runs cannot be compared.

    Raises:
        InputError: There is no store, or no such run.
        OSError: The store cannot be reached.
    """
    (tracking,) = load_settings(config, settings, TrackingSettings)
    with Tracker(tracking) as tracker:
        tracker.store.check_exists()
        table, notes = rank_runs(tracker.ask("finished_runs"), run_ids)
    table.attrs["notes"] = [str(note) for note in notes]
    return table
