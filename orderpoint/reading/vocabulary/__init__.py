"""What headings and codes mean. All of it is data, in the TOML files beside this one.

`headings.toml` and `codes.toml` hold for any table. Each file in `systems/` is the profile of one
system, which is recognised from a table's headings and then goes before the general lists.
"""

import re
import tomllib
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

Lists = dict[str, str]
"""Names with commas between them, by what they mean."""


@dataclass(frozen=True, eq=False)
class Profile:
    """One system's exports.

    Attributes:
        signatures: A header is this system's if, for any signature, it has a name from each list.
        columns: By kind of table, or `any`, the headings of each role.
        codes: By subject, codes that may serve for other tables too.
        own_codes: Codes that would mislead in another system's table.
        first_line_only: Whether a document's fields are written only on its first line.
    """

    name: str
    signatures: list[list[str]]
    columns: dict[str, Lists]
    codes: dict[str, Lists] = field(default_factory=dict)
    own_codes: dict[str, Lists] = field(default_factory=dict)
    first_line_only: bool = False


def _load(*path: str) -> dict[str, Any]:
    return tomllib.loads(files(__name__).joinpath(*path).read_text("utf-8"))


_HEADINGS = _load("headings.toml")
HEADINGS: Lists = {role: names for role, names in _HEADINGS.items() if isinstance(names, str)}
ANY_SYSTEM = Profile("", [], {t: lists for t, lists in _HEADINGS.items() if t not in HEADINGS})
"""The headings that hold in one kind of table only."""
CODES: dict[str, Lists] = _load("codes.toml")
PROFILES = tuple(
    Profile(**_load("systems", name))
    for name in sorted(file.name for file in (files(__name__) / "systems").iterdir())
)


def listed(names: str) -> list[str]:
    """The names in a list, in which @role stands for that role's headings."""
    whole = re.sub(r"@(\w+)", lambda found: HEADINGS[found[1]], names)
    return [name.strip() for name in whole.split(",")]
