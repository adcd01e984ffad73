"""The settings of the files that a job writes."""

from typing import Annotated, Literal

from experiments.settings import Group, Section, Setting


class WritingOptions(Section):
    """The language of the report and the workbook. CSV files are for scripts, and never change."""

    language: Annotated[
        Literal["en", "fr"], Setting("The language of the report and the workbook.", Group.OUTPUT)
    ] = "en"
