"""The workbench's own settings."""

import math
from typing import Annotated

from experiments.settings import Group, Section, Setting
from experiments.settings.values import Interval
from forecasting.calendar import parse_duration


class WorkbenchOptions(Section):
    """How the workbench treats what is decided in it."""

    approval_lasts: Annotated[
        Interval,
        Setting("How long an approved order counts while the ERP does not show it.", Group.STOCK),
    ] = "45d"

    @property
    def approval_days(self) -> int:
        return math.ceil(parse_duration(self.approval_lasts))
