"""The settings that won a backtest, as a file for `plan --config`."""

import textwrap
from pathlib import Path

from experiments.backtesting.best_settings import BestSettings
from experiments.summaries import printable
from orderpoint.reading.settings_file import settings_text


def write_best_settings(best: BestSettings, path: Path) -> None:
    comment = textwrap.fill(
        printable(str(best.note)), 100, initial_indent="# ", subsequent_indent="# "
    )
    if "model" not in best.values:
        comment += "\n# The model was an object, which a file cannot name: pass it as model= too."
    path.write_text(f"{comment}\n{settings_text(best.values)}", "utf-8", newline="\n")
