"""`compare`: the recorded backtests and trainings, ranked."""

from typing import Any

import pandas as pd

from experiments.tracking.calls import Calls
from experiments.tracking.ranking import rank_runs
from experiments.tracking.store import TrackingSettings
from experiments.tracking.tracker import Tracker
from orderpoint.api.public import public
from orderpoint.config import Config, load_arguments
from orderpoint.jobs import COMPARE


@public(COMPARE)
def compare(*run_ids: str, config: Config = None, **keywords: Any) -> pd.DataFrame:
    """Rank each backtest's candidates and each training beside the baseline.

    Runs on different data, periods or conditions are never ranked together: each such test is a
    `group`, and the one with the latest run is group 1.

    Args:
        run_ids: Only these runs, of any experiment. The first characters of an id will do.
            Default: all those of the current experiment.

    Returns:
        One row a run, by `group` and `rank`; a lower `ranked_by` is better. Its `attrs["notes"]`
        says where runs cannot be compared.

    Raises:
        InputError: There is no store, or no such run.
        OSError: The store cannot be reached.
    """
    given = load_arguments(COMPARE, config, keywords)
    with Tracker(given[TrackingSettings]) as tracker:
        tracker.store.check_exists()
        runs = tracker.ask(Calls.finished_runs, all_experiments=bool(run_ids))
    table, notes = rank_runs(runs, run_ids)
    table.attrs["notes"] = notes
    return table
