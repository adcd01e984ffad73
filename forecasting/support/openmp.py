"""LightGBM needs the OpenMP runtime, which its wheels do not bring on macOS or on a bare Linux."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from forecasting.errors import ResourceError

_REMEDIES = {
    "libomp": "On macOS, install it with: brew install libomp",
    "libgomp": "Install it with: apt install libgomp1, or dnf install libgomp",
}


@contextmanager
def needing_openmp() -> Iterator[None]:
    """Around the import of LightGBM: say how to install the runtime, if that is what it lacks."""
    try:
        yield
    except OSError as error:
        if not (missing := re.search("|".join(_REMEDIES), str(error))):
            raise
        raise ResourceError(
            f"LightGBM cannot load, as the OpenMP library {missing[0]} is missing. "
            f"{_REMEDIES[missing[0]]}. Or choose a model that does without it: --model tsb."
        ) from error
