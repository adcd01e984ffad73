"""The settings of the files that a job writes."""

from typing import Literal

from experiments.settings import Section


class WritingOptions(Section):
    """The language of the report and the workbook. CSV files are for scripts, and never change."""

    language: Literal["en", "fr"] = "en"
