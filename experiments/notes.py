"""Remarks for the user, kept apart from their figures so that they can be translated."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

SEPARATOR = "; "


class OrderpointWarning(UserWarning):
    """The category of the Python warning that a job gives for each of its `Note`s that is one."""


@dataclass(frozen=True)
class Note:
    """An English sentence with `{name}` places, and the values that fill them.

    A warning is a note that the user should act on or check. Notes name settings by their
    flags; `respell` changes that in the finished sentence, for a caller in Python.
    """

    template: str
    values: Mapping[str, object] = field(default_factory=dict)
    warning: bool = False
    respell: Callable[[str], str] = field(default=str, compare=False, repr=False)

    def __str__(self) -> str:
        return self.respell(self.template.format_map(self.values))

    def __repr__(self) -> str:
        return f"Note({str(self)!r}{', warning=True' if self.warning else ''})"


Progress = Callable[[str], None]
"""Is told the name of each step of a job as it begins."""


def no_progress(step: str) -> None:
    """Report nothing."""


def join_phrases(
    phrases: Mapping[str, "NDArray[np.bool_]"], n_items: int, after: "ArrayLike" = ""
) -> "NDArray[np.object_]":
    """One text an item: the phrases that apply to it, after any text it already has."""
    import numpy as np  # the command line needs notes before it needs NumPy

    texts = np.full(n_items, after, dtype=object)
    for phrase, applies in phrases.items():
        so_far = texts[applies]
        texts[applies] = np.where(so_far == "", phrase, so_far + (SEPARATOR + phrase))
    return texts
