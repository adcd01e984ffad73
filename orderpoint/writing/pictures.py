"""The look that all pictures share. Matplotlib loads when the first one is drawn."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK, MUTED, FAINT = "#1f2933", "#616e7c", "#e4e7eb"
# Okabe and Ito's palette, which people with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9")

_STYLE: dict[Any, Any] = {
    # Users' text, such as an item called $5 cap$, must stay text.
    "text.parse_math": False,
    "text.color": INK,
    "font.size": 10,
    "figure.dpi": 150,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlepad": 12,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": FAINT,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
}


@contextmanager
def picture(
    target: str | os.PathLike[str] | BinaryIO, *, size: tuple[float, float] = (7, 4.5)
) -> Iterator["Axes"]:
    """Give axes to draw on, and save them as a PNG at the end. `size` is in inches.

    It needs no display, and neither follows nor changes the user's own Matplotlib style.
    """
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.add_subplot()
        axes.set_prop_cycle(color=COLOURS)
        yield axes
        figure.savefig(target, format="png", metadata={"Software": None})
