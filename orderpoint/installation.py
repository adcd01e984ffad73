"""A check that the packages below `orderpoint`, whose names are short, are Orderpoint's own."""

import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("experiments", "forecasting", "policies")
_BAD_INPUT = 2


def refuse_shadowed_packages() -> None:
    """Name a user's file or folder that Python would import in place of one of ours."""
    for name in _PACKAGES:
        if (place := _foreign_place(name)) is None:
            continue
        message = (
            f"{place} hides Orderpoint's own package '{name}', because Python finds it first. "
            f"Rename it, for example to my_{place.name}, or work from another folder."
        )
        if Path(sys.argv[0] if sys.argv else "").stem == "orderpoint":  # the command: no traceback
            sys.stderr.write(f"error: {message}\n")
            sys.exit(_BAD_INPUT)
        raise ImportError(message, name=name, path=str(place))


def _foreign_place(name: str) -> Path | None:
    """Where `name` is imported from, unless that is a package beside a copy of Orderpoint."""
    try:
        spec = find_spec(name)
    except ValueError:  # a module that was made in memory has no place
        return None
    if spec is None:
        return None
    if not (folders := list(spec.submodule_search_locations or ())):
        return Path(spec.origin or name)
    parent = Path(folders[0]).parent
    is_ours = parent == Path(__file__).parents[1] or (parent / "orderpoint" / "py.typed").is_file()
    return None if is_ours else Path(folders[0])
